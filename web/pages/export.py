"""Files for the physician."""

import threading
from datetime import timedelta
from tempfile import TemporaryFile

from flask import Blueprint, Response, render_template, request, send_file

from staging.errors import InputError
from web.exports.export import export, file_name, is_zip
from web.exports.options import LONGEST_NAME, Format, Options, Paper, Table
from web.exports.selection import What
from web.library import Library, newest_date
from web.pages.arguments import choice_argument, date_argument, named_entry

_TWO_WEEKS = timedelta(days=13)


def export_blueprint(library: Library) -> Blueprint:
    blueprint = Blueprint("export", __name__)
    one_at_a_time = threading.Lock()  # a Pi has the memory for one

    @blueprint.get("/export")
    def page() -> str:
        night_id = request.args.get("night")
        last = date_argument("to") or newest_date(library)
        return render_template(
            "export.html",
            entry=named_entry(library, night_id) if night_id else None,
            first=date_argument("from") or (last and last - _TWO_WEEKS),
            last=last,
            longest_name=LONGEST_NAME,
        )

    # The form posts, which keeps the sleeper's name out of the browser's history.
    @blueprint.route("/export/file", methods=["GET", "POST"])
    def download() -> Response:
        what, options = _what(library), _options()
        file_format = choice_argument("format", Format) or Format.PDF
        file = TemporaryFile()  # noqa: SIM115 (the response closes it)
        try:
            with one_at_a_time:
                export(library, what, file_format, file, options)
        except BaseException:
            file.close()
            raise
        file.seek(0)
        media_type = "application/zip" if is_zip(what, file_format) else file_format.media_type
        name = file_name(what, file_format, options)
        return send_file(file, media_type, as_attachment=True, download_name=name)

    return blueprint


def _what(library: Library) -> What:
    if night_id := request.values.get("night"):
        return named_entry(library, night_id).id
    first, last = date_argument("from"), date_argument("to")
    if first is None or last is None:
        raise InputError("name a 'night', or both dates 'from' and 'to'")
    return first, last


def _options() -> Options:
    return Options(
        name=request.values.get("name", "").strip(),
        paper=choice_argument("paper", Paper) or Paper.A4,
        table=choice_argument("table", Table),
    )
