"""What a view may ask of the guard. Unmarked, it needs a signed-in browser and a small body."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from flask import current_app, g, request

from web.auth.tokens import Scope, Token

LARGEST_FORM_BYTES = 64_000
LARGEST_STRANGER_BYTES = 2_000_000
LARGEST_UPLOAD_BYTES = 250_000_000

View = TypeVar("View", bound=Callable[..., object])


@dataclass(frozen=True)
class Access:
    public: bool = False
    scope: Scope | None = None
    largest_body_bytes: int = LARGEST_FORM_BYTES


def public(view: View) -> View:
    """Anyone may call this view, so it must show nothing of the sleeper."""
    return _mark(view, replace(_access_of(view), public=True))


def token_scope(scope: Scope) -> Callable[[View], View]:
    """Let a bearer token of this scope in. `Scope.SEND` lets nothing else in."""
    return lambda view: _mark(view, replace(_access_of(view), scope=scope))


def body_limit(largest_bytes: int) -> Callable[[View], View]:
    return lambda view: _mark(view, replace(_access_of(view), largest_body_bytes=largest_bytes))


def current_token() -> Token:
    """The token that a `Scope.SEND` view was called with."""
    token: Token = g.token
    return token


def current_access() -> Access:
    if request.endpoint == "static":
        return Access(public=True)
    return _access_of(current_app.view_functions.get(request.endpoint or ""))


def _access_of(view: object) -> Access:
    return getattr(view, "access", Access())


def _mark(view: View, access: Access) -> View:
    vars(view)["access"] = access
    return view
