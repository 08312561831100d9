"""What can be chosen about an export."""

from dataclasses import dataclass
from enum import StrEnum

from staging.errors import InputError

LONGEST_NAME = 100


class Format(StrEnum):
    PDF = "pdf"
    EDF = "edf"
    CSV = "csv"
    FHIR = "fhir"

    @property
    def suffix(self) -> str:
        return ".json" if self is Format.FHIR else f".{self}"

    @property
    def media_type(self) -> str:
        return {
            Format.PDF: "application/pdf",
            Format.EDF: "application/octet-stream",
            Format.CSV: "text/csv",
            Format.FHIR: "application/fhir+json",
        }[self]


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


class Table(StrEnum):
    """What one row of a CSV file stands for."""

    EPOCHS = "epochs"
    NIGHTS = "nights"
    AUTONOMIC = "autonomic"


@dataclass(frozen=True)
class Options:
    name: str = ""
    """The sleeper's name. It goes into the file and is kept nowhere else."""
    paper: Paper = Paper.A4
    table: Table | None = None
    """None means epochs for one night, and nights for a range of dates."""

    def __post_init__(self) -> None:
        if len(self.name) > LONGEST_NAME:
            raise InputError(f"the name has {len(self.name)} characters; {LONGEST_NAME} fit")
