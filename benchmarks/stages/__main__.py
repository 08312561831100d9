"""Every staging figure: `python -m benchmarks.stages [--keep DIR] [PART ...]`."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.stages import tables, unlabelled
from benchmarks.stages.agreement import Pair, confusion, kappa, three_stages, wake_found
from benchmarks.stages.claims import print_claims
from benchmarks.stages.datasets import BEATS, WATCH, Record, beat_times_s, start_clocks
from benchmarks.stages.sleepecg_command import CLASSIFIERS, sleepecg_stages
from benchmarks.stages.study import Study
from benchmarks.stages.through_mat import through_mat
from sensors.simulator.bed import CLEAN, TYPICAL
from staging.arrays import unknown
from staging.intervals import Intervals
from staging.stagers.fitted import Fitted
from staging.stagers.scoring import stage_live, stage_night
from staging.stages import Method, Stage

_SLEEPECG_STAGES = {"WAKE": Stage.WAKE, "REM": Stage.REM, "NREM": Stage.LIGHT}

Row = list[str]


def methods(study: Study) -> None:
    tables.print_table(["Set", "Method", *tables.AGREEMENT_COLUMNS], list(_method_rows(study)))


def details(study: Study) -> None:
    for source in (WATCH, BEATS):
        records = study.of_set(source)
        stagings = [stage_night(each.vitals, fitted=study.held_out(each)) for each in records]
        pairs = [
            (record.stages, staging.stages_by_method[Method.LEARNED])
            for record, staging in zip(records, stagings, strict=True)
        ]
        print(f"### `{source}`\n")
        tables.print_confusion(pairs)
        tables.print_limits_of_agreement(pairs)
        tables.print_calibration(pairs, [staging.confidence for staging in stagings])


def inputs(study: Study) -> None:
    watch, beats = study.of_set(WATCH), study.of_set(BEATS)
    variants = {
        "`staged-watch` without movement": [_without_movement(each) for each in watch],
        "`staged-beats` without single beats": [
            replace(each, vitals=replace(each.vitals, beats=Intervals.empty())) for each in beats
        ],
        "`staged-beats`, 6 s of every 30 s missing": [_with_gaps(each) for each in beats],
    }
    _print_variants(variants, study.held_out)


def mat(study: Study) -> None:
    beds = {"Clean mat, no movement": (CLEAN, 0), "Typical mat, 2 turns an hour": (TYPICAL, 2)}
    variants = {
        name: [
            study.once(f"mat-{turns}-{each.name}", partial(through_mat, each, bed, turns))
            for each in study.of_set(BEATS)
        ]
        for name, (bed, turns) in beds.items()
    }
    _print_variants(variants, study.held_out)


def transfer(study: Study) -> None:
    other = {WATCH: BEATS, BEATS: WATCH}
    variants = {
        f"Trained on `{other[source]}`, scored on `{source}`": study.of_set(source)
        for source in other
    }
    _print_variants(variants, lambda record: study.trained_on(other[record.source]))


def sleepecg(study: Study) -> None:
    rows, clocks = [], start_clocks()
    for classifier in CLASSIFIERS:
        pairs = []
        for record in study.of_set(BEATS):
            run = partial(
                sleepecg_stages, beat_times_s(record.name), classifier, clocks[record.name]
            )
            names = study.once(f"{classifier}-{record.name}", run)
            stages = np.array([_SLEEPECG_STAGES.get(name, Stage.UNSCORED) for name in names])
            pairs.append((record.stages[: len(stages)], stages[: len(record.stages)]))
        matrix = three_stages(confusion(pairs))
        rows.append(
            [f"`{classifier}`", f"{kappa(matrix):.3f}", f"{100 * wake_found(matrix):.0f} %"]
        )
    tables.print_table(["SleepECG on `staged-beats`", "κ, three stages", "Wake found"], rows)


def awake(study: Study) -> None:
    unlabelled.print_wake_only(study.records)
    unlabelled.print_daytime()
    unlabelled.print_unstaged_shares()


def claims(study: Study) -> None:
    print_claims(study.of_set(BEATS))


def _method_rows(study: Study) -> Iterator[Row]:
    for source in (WATCH, BEATS):
        pairs: dict[str, list[Pair]] = {}
        for record in study.of_set(source):
            fitted = study.held_out(record)
            found = {**stage_night(record.vitals, fitted=fitted).stages_by_method}
            found["learned, live"] = stage_live(record.vitals, fitted=fitted)[0]
            for name, stages in found.items():
                pairs.setdefault(name, []).append((record.stages, stages))
        for name, of_method in pairs.items():
            yield [f"`{source}`", name, *tables.agreement_cells(of_method)]


def _print_variants(
    variants: dict[str, Sequence[Record]], fitted_for: Callable[[Record], Fitted]
) -> None:
    def pair(record: Record) -> Pair:
        staging = stage_night(record.vitals, fitted=fitted_for(record))
        return record.stages, staging.stages_by_method[Method.LEARNED]

    rows = [[name, *tables.agreement_cells([*map(pair, variants[name])])] for name in variants]
    tables.print_table(["Learned method", *tables.AGREEMENT_COLUMNS], rows)


def _without_movement(record: Record) -> Record:
    return replace(record, vitals=replace(record.vitals, movement=unknown(record.vitals.seconds)))


def _with_gaps(record: Record) -> Record:
    kept = np.arange(record.vitals.seconds) % 30 < 24
    return replace(record, vitals=record.vitals.only_where(kept))


PARTS = {
    part.__name__: part
    for part in (methods, sleepecg, details, inputs, mat, transfer, awake, claims)
}


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--keep", type=Path, help="keep slow results here, and use those it holds")
    args = parser.parse_args(argv)
    if unknown_parts := set(args.parts) - PARTS.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown_parts))}")
    study = Study(args.keep)
    for name in args.parts or PARTS:
        print(f"## Stages: {name}\n")
        PARTS[name](study)


if __name__ == "__main__":
    main()
