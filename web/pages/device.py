"""The device's health and settings, backup, upload and tokens."""

from datetime import datetime
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import available_timezones

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.utils import secure_filename

from staging.errors import InputError
from web.auth.access import LARGEST_UPLOAD_BYTES, body_limit
from web.auth.tokens import Scope, Tokens
from web.device import Device
from web.documents import Documents
from web.pages.arguments import choice_argument

# Each option of `sleepmat import` that the form has, with the label of its field.
_UPLOAD_OPTIONS = {
    "signal": "Signal",
    "rate": "Samples a second",
    "channel": "Channel or column",
    "start": "Start",
}
_LONGEST_FILE_NAME = 100
_CONFIRMATIONS = {"zone": "The time zone is set.", "revoked": "The token is revoked."}


def device_blueprint(device: Device, documents: Documents) -> Blueprint:
    pages = _DevicePages(device, Tokens(documents))
    blueprint = Blueprint("device", __name__)
    blueprint.get("/device")(pages.page)
    blueprint.post("/device/time-zone")(pages.set_zone)
    blueprint.get("/device/backup")(pages.backup)
    blueprint.post("/device/upload")(pages.upload)
    blueprint.post("/device/tokens")(pages.create_token)
    blueprint.post("/device/tokens/revoke")(pages.revoke_token)
    return blueprint


class _DevicePages:
    def __init__(self, device: Device, tokens: Tokens) -> None:
        self._device = device
        self._tokens = tokens

    def page(self) -> str:
        return render_template(
            "device.html",
            health=self._device.health(),
            now=datetime.now(self._device.zone()),
            zone_names=_zone_names(),
            tokens=self._tokens.all(),
            largest_upload_bytes=LARGEST_UPLOAD_BYTES,
            confirmation=_CONFIRMATIONS.get(request.args.get("done", ""), ""),
        )

    def set_zone(self) -> ResponseReturnValue:
        self._device.set_zone(request.form.get("zone", ""))
        return redirect(url_for("device.page", done="zone"), 303)

    def backup(self) -> Response:
        name = f"sleepmat-backup-{datetime.now(self._device.zone()).date()}.zip"
        headers = {"Content-Disposition": f"attachment; filename={name}"}
        return Response(self._device.backup(), headers=headers, mimetype="application/zip")

    @body_limit(LARGEST_UPLOAD_BYTES)
    def upload(self) -> ResponseReturnValue:
        file = request.files.get("file")
        if file is None or not file.filename:
            raise InputError("choose a file to upload")
        typed = {name: request.form.get(name, "").strip() for name in _UPLOAD_OPTIONS}
        with TemporaryDirectory() as folder:
            path = Path(folder) / _harmless_name(file.filename)
            file.save(path)
            try:
                ids = self._device.import_file(path, {k: text for k, text in typed.items() if text})
            except InputError as error:
                raise InputError(_in_the_forms_words(str(error))) from None
        if not ids:
            raise InputError("no time in bed was found in this recording")
        return redirect(url_for("nights.one", night_id=ids[-1], done="imported"), 303)

    def create_token(self) -> str:
        name = request.form.get("name", "").strip()
        secret = self._tokens.create(name, choice_argument("scope", Scope) or Scope.READ)
        return render_template("new_token.html", name=name, secret=secret)

    def revoke_token(self) -> ResponseReturnValue:
        self._tokens.revoke(request.form.get("name", ""))
        return redirect(url_for("device.page", done="revoked"), 303)


def _in_the_forms_words(message: str) -> str:
    message = message.replace("--signal beats", "--signal with Beat list")
    for name, label in _UPLOAD_OPTIONS.items():
        message = message.replace(f"--{name}", f"the field “{label}”")
    return f"nothing was added: {message}"


def _harmless_name(sent: str) -> str:
    """The ending tells the format, so it has to outlive a stem that is all Japanese."""
    stem, dot, ending = sent[-_LONGEST_FILE_NAME:].rpartition(".")
    return secure_filename(f"{secure_filename(stem) or 'upload'}{dot or '-'}{ending}")


@cache
def _zone_names() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name or name == "UTC")
