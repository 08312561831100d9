"""The measured accuracy, as every PDF states it. A test holds the docs to the same words."""

ACCURACY = (
    "Against polysomnography, on people left out of training, four stages agreed with κ 0.598 in "
    "30 healthy adults (from a watch's heart rate and movement) and κ 0.481 in 16 men with sleep "
    "apnoea (from ECG beat times).",
    "In both groups 66 % of the time awake was found.",
    "Total sleep was off by -4 min on average in the first (95 % limits of agreement -46 to +38) "
    "and by -1 min in the second (-83 to +81).",
)
NOT_VALIDATED = (
    "Staging from a bed sensor has not been compared with polysomnography, and lying still while "
    "awake is easily taken for sleep."
)
