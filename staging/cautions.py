"""What the sleeper should know before believing a night's figures."""

from staging.summary import Summary


def night_cautions(summary: Summary, from_staging: tuple[str, ...]) -> tuple[str, ...]:
    if summary.time_in_bed_min is None:
        return ("The recording holds no usable signal, so nothing can be said of it.",)
    if summary.time_in_bed_min == 0:
        return ("No one was found in the bed, so there are no stages.",)
    cautions = list(from_staging)
    if summary.partial and summary.total_sleep_min is not None:
        cautions.append(
            f"This night is partial: only {summary.coverage_pct:.0f} % of it had a usable signal,"
            " so the totals leave the rest out."
        )
    if summary.heart_rate_bpm is None:
        cautions.append("No heartbeat could be measured in this recording.")
    return tuple(cautions)
