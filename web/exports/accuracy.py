"""The measured accuracy, as every PDF states it. A test holds the docs to the same words."""

ACCURACY: tuple[str, ...] = ()
NOT_VALIDATED = (
    "Staging from a bed sensor has not been compared with polysomnography, and lying still while "
    "awake is easily taken for sleep."
)
