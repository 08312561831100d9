"""Signing in and out."""

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import TooManyRequests

from web.auth.access import public
from web.auth.allowance import Allowance
from web.auth.guard import Guard
from web.auth.password import is_password, password_version
from web.documents import Documents

WRONG_TRIES_PER_ADDRESS = 5
WRONG_TRIES_IN_ALL = 30
TRIES_COME_BACK_IN_S = 300
_EVERYONE = ""


def login_blueprint(guard: Guard, documents: Documents) -> Blueprint:
    blueprint = Blueprint("login", __name__)
    tries_by_address = Allowance(WRONG_TRIES_PER_ADDRESS, TRIES_COME_BACK_IN_S)
    tries_in_all = Allowance(WRONG_TRIES_IN_ALL, TRIES_COME_BACK_IN_S)

    def page(problem: str = "") -> str:
        has_password = password_version(documents) is not None
        return render_template("login.html", problem=problem, has_password=has_password)

    @blueprint.get("/login")
    @public
    def form() -> ResponseReturnValue:
        return redirect(url_for("nights.last")) if g.signed_in else page()

    @blueprint.post("/login")
    @public
    def sign_in() -> ResponseReturnValue:
        address = request.remote_addr or ""
        # Paid for beforehand, so that guesses sent side by side all count.
        try:
            tries_by_address.spend(address)
            tries_in_all.spend(_EVERYONE)
        except TooManyRequests as refusal:
            return page(str(refusal.description)), 429, refusal.get_headers()
        if not is_password(documents, request.form.get("password", "")):
            return page("That is not the password."), 401
        tries_by_address.refund(address)
        tries_in_all.refund(_EVERYONE)
        guard.sign_in()
        return redirect(url_for("nights.last"), 303)

    @blueprint.post("/logout")
    def sign_out() -> ResponseReturnValue:
        guard.sign_out()
        return redirect(url_for("login.form"), 303)

    return blueprint
