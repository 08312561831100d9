"""The data, and stagers that have never seen the person whom they score."""

import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from benchmarks.stages.datasets import Record, fold_of, staged_records, unstaged_records
from benchmarks.stages.train import Prepared, Sizes, prepare, train, train_teacher
from staging.stagers.fitted import Fitted, shipped

# Smaller ensembles than the shipped ones, or five folds would take five times the training.
_PER_FOLD = Sizes(teachers=1, pupils=2, live=1)

Result = TypeVar("Result")


class Study:
    def __init__(self, keep_in: Path | None) -> None:
        self._keep_in = keep_in
        self._results: dict[str, object] = {}
        self.records = staged_records()
        self._folds = fold_of(self.records)

    def of_set(self, source: str) -> list[Record]:
        return [record for record in self.records if record.source == source]

    def held_out(self, record: Record) -> Fitted:
        return self.without_fold(self._folds[record.person])

    def without_fold(self, fold: int) -> Fitted:
        def fit() -> Fitted:
            others = [night for night in self._staged if self._folds[night.record.person] != fold]
            return train(others, self._unstaged, _PER_FOLD, seed=fold)

        return self.once(f"fold-{fold}", fit)

    def trained_on(self, source: str) -> Fitted:
        """Only its night model is from that set alone."""
        model = self.once(
            f"only-{source}",
            lambda: train_teacher([each for each in self._staged if each.record.source == source]),
        )
        return replace(shipped(), night=model)

    def once(self, name: str, work: Callable[[], Result]) -> Result:
        """The result of slow work, which is kept between runs if a folder was given."""
        if name not in self._results:
            path = self._keep_in and self._keep_in / f"{name}.pickle"
            if path and path.exists():
                self._results[name] = pickle.loads(path.read_bytes())
            else:
                self._results[name] = work()
                if path:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(pickle.dumps(self._results[name]))
        return self._results[name]

    @cached_property
    def _staged(self) -> list[Prepared]:
        return [prepare(record) for record in self.records]

    @cached_property
    def _unstaged(self) -> list[Prepared]:
        return [prepare(record) for record in unstaged_records()]
