"""The two checks that the sleeper takes part in: the number test and the questionnaire."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from staging.arrays import or_none
from staging.autonomic.readings.periods import Stretch
from staging.autonomic.windows import WINDOW_S, autonomic_windows
from staging.errors import InputError
from staging.profile import FIRST_NIGHT
from staging.vitals.model import Vitals
from web.recovery.source import Notebook, RecoverySource

ANSWERS = ("Not at all", "A little", "Quite a lot", "Very much")
QUESTIONS = (
    "I had more to do than time to do it.",
    "Small things got on my nerves.",
    "My thoughts kept circling back to a problem.",
    "My jaw, neck or shoulders were tight.",
    "I felt rushed, even with no reason to hurry.",
    "It was hard to keep my mind on one thing.",
    "I ran out of energy before the day was done.",
    "I was uneasy about what lies ahead.",
    "Breaks did little to refresh me.",
    "Other people asked more of me than I could give.",
    "Things I usually enjoy left me cold.",
    "It was hard to wind down at bedtime.",
)
SCORE_RANGE = (len(QUESTIONS), len(QUESTIONS) * len(ANSWERS))
_TESTS, _QUESTIONNAIRES = "number_tests", "questionnaires"


@dataclass(frozen=True)
class NumberTest:
    start_s: float
    """Unix time. The test lasts one window."""
    rounds: int
    correct: int
    cvrr: float | None = None
    heart_rate_bpm: float | None = None

    @property
    def stretch(self) -> Stretch:
        return self.start_s, self.start_s + WINDOW_S


@dataclass(frozen=True)
class Questionnaire:
    time_s: float
    answers: list[int]
    """From 1 to 4 for each question."""

    @property
    def score(self) -> int:
        return sum(self.answers)


def add_number_test(source: RecoverySource, test: NumberTest) -> None:
    live = source.live_vitals(test.stretch)
    found = source.sent_vitals(test.stretch) + ([] if live is None else [live])
    _append(source.notebook, _TESTS, asdict(_with_heart(test, found)))


def number_tests(source: RecoverySource, until_s: float, count: int) -> list[NumberTest]:
    """The latest first. A strap may have sent its beats only after the test was over."""
    tests = [NumberTest(**fields) for fields in source.notebook.get(_TESTS) or []]
    latest = [test for test in reversed(tests) if test.start_s < until_s][:count]
    return [
        _with_heart(test, source.sent_vitals(test.stretch)) if test.cvrr is None else test
        for test in latest
    ]


def read_answers(form: Mapping[str, str]) -> list[int]:
    levels = {str(level): level for level in range(1, len(ANSWERS) + 1)}
    given = [form.get(f"q{number}", "") for number in range(1, len(QUESTIONS) + 1)]
    for number, answer in enumerate(given, start=1):
        if answer not in levels:
            raise InputError(f"question {number} has no answer")
    return [levels[answer] for answer in given]


def add_questionnaire(notebook: Notebook, questionnaire: Questionnaire) -> None:
    _append(notebook, _QUESTIONNAIRES, asdict(questionnaire))


def questionnaires(notebook: Notebook, stretch: Stretch) -> list[Questionnaire]:
    """Oldest first."""
    every = (Questionnaire(**fields) for fields in notebook.get(_QUESTIONNAIRES) or [])
    return [one for one in every if stretch[0] <= one.time_s < stretch[1]]


def _with_heart(test: NumberTest, candidates: list[Vitals]) -> NumberTest:
    for vitals in candidates:
        window = autonomic_windows(vitals, FIRST_NIGHT)
        if len(window) and test.cvrr is None:
            heart_rate_bpm = or_none(window.heart_rate_bpm[0]) or test.heart_rate_bpm
            test = replace(test, cvrr=or_none(window.cvrr[0]), heart_rate_bpm=heart_rate_bpm)
    return test


def _append(notebook: Notebook, name: str, item: dict[str, Any]) -> None:
    notebook.update(name, lambda items: [*(items or []), item])
