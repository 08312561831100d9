"""The Recovery page, its two checks, and the same readings as JSON."""

from datetime import date, datetime, tzinfo
from functools import lru_cache
from typing import Any

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from staging.autonomic.readings.rules import SELF_REPORT_LINE, cvrr_band
from staging.autonomic.windows import WINDOW_S
from staging.errors import InputError
from web.auth.access import token_scope
from web.auth.tokens import Scope
from web.recovery import checks, figures, view, wording
from web.recovery.history import History, opening_date
from web.recovery.source import RecoverySource

_YEARS = range(1971, 2200)
_LONGEST_TEST_S = 5 * WINDOW_S
_MOST_ROUNDS = 24
_MEASURING_WITHIN_S = 180
_TEMPLATE_NAMES = {
    "wording": wording,
    "cvrr_band": cvrr_band,
    "table_rows": figures.TABLE_ROWS,
    "shape_rows": figures.SHAPE_ROWS,
    "questions": checks.QUESTIONS,
    "answers": checks.ANSWERS,
    "score_range": checks.SCORE_RANGE,
    "score_line": SELF_REPORT_LINE,
    "test_s": WINDOW_S,
}


def recovery_blueprint(source: RecoverySource) -> Blueprint:
    pages = Blueprint(
        "recovery",
        __name__,
        template_folder="templates",
        static_folder="static",
        static_url_path="/static/recovery",
    )
    pages.context_processor(lambda: _TEMPLATE_NAMES)

    @lru_cache(maxsize=1)
    def remembered(last: date, _revision: int, _zone: tzinfo) -> History:
        return History(source, last)

    def history_up_to(last: date) -> History:
        return remembered(last, source.library.revision(), source.zone)

    @pages.get("/recovery")
    def page() -> str:
        shown = _asked_date() or opening_date(source)
        span = request.args.get("span", "month")
        if span not in view.TREND_DAYS:
            raise InputError(f"span must be one of {', '.join(view.TREND_DAYS)}")
        if shown is None:
            today = datetime.fromtimestamp(source.now_s(), source.zone).date()
            return render_template("recovery/empty.html", **view.checks_context(source, today))
        context = view.page_context(source, history_up_to(shown), span)
        return render_template("recovery/page.html", **context)

    @pages.get("/api/v1/recovery")
    @token_scope(Scope.READ)
    def readings() -> dict[str, Any]:
        shown = _asked_date() or opening_date(source)
        if shown is None:
            abort(404, "Nothing has been measured yet.")
        history = history_up_to(shown)
        return figures.day_figures(history, history.day(shown))

    _add_checks(pages, source)
    return pages


def _add_checks(pages: Blueprint, source: RecoverySource) -> None:
    @pages.get("/recovery/number-test")
    def number_test() -> str:
        lately = (source.now_s() - _MEASURING_WITHIN_S, source.now_s())
        found = [source.live_vitals(lately), *source.sent_vitals(lately)]
        measuring = any(vitals is not None and len(vitals.beats) for vitals in found)
        return render_template("recovery/number_test.html", measuring=measuring)

    @pages.post("/recovery/number-test")
    def save_number_test() -> ResponseReturnValue:
        # The phone's clock may differ from the sensors', so it only says how long ago it began.
        start_s = source.now_s() - _whole_number("elapsed_s", WINDOW_S, _LONGEST_TEST_S)
        rounds = _whole_number("rounds", 0, _MOST_ROUNDS)
        test = checks.NumberTest(start_s, rounds, _whole_number("correct", 0, rounds))
        checks.add_number_test(source, test)
        return redirect(url_for(".page", _anchor="number-test"), 303)

    @pages.get("/recovery/questions")
    def questions() -> str:
        return render_template("recovery/questions.html")

    @pages.post("/recovery/questions")
    def save_answers() -> ResponseReturnValue:
        answered = checks.Questionnaire(source.now_s(), checks.read_answers(request.form))
        checks.add_questionnaire(source.notebook, answered)
        return redirect(url_for(".page", _anchor="questions"), 303)


def _asked_date() -> date | None:
    if (text := request.args.get("date")) is None:
        return None
    try:
        asked = date.fromisoformat(text)
    except ValueError:
        asked = date.min
    if asked.year not in _YEARS:
        raise InputError(f"{text!r:.40} is not a date such as 2026-01-31")
    return asked


def _whole_number(name: str, lowest: int, highest: int) -> int:
    number = request.form.get(name, type=int)
    if number is None or not lowest <= number <= highest:
        raise InputError(f"{name} must be a whole number from {lowest} to {highest}")
    return number
