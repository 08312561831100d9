"""The measured accuracy, as every PDF states it. A test holds the docs to the same words."""

ACCURACY = (
    "Against polysomnography, on people left out of training, four stages agreed with κ 0.58 in "
    "30 healthy adults (from a watch's heart rate and movement) and κ 0.46 in 16 men with sleep "
    "apnoea (from ECG beat times).",
    "Of their time awake, 60 % and 68 % was found.",
)
NOT_VALIDATED = (
    "Staging from a bed sensor has not been compared with polysomnography, and lying still while "
    "awake is easily taken for sleep."
)
