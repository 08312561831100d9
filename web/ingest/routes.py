"""The one route that a device's token opens."""

from typing import Protocol

from flask import Blueprint, abort, request
from flask.typing import ResponseReturnValue

from staging.autonomic.readings.periods import Stretch
from web.auth.access import body_limit, current_token, token_scope
from web.auth.allowance import Allowance
from web.auth.tokens import Scope
from web.ingest.batch import LARGEST_BATCH_BYTES, parse_batch

BATCHES_PER_MIN = 3000
_FURTHEST_AHEAD_S = 86_400


class Inbox(Protocol):
    def now_s(self) -> float:
        """Unix time."""

    def receive(self, device: str, body: bytes, stretch: Stretch) -> bool:
        """Keep a valid batch and have it analysed. Returns False if it was there already."""


def ingest_blueprint(inbox: Inbox) -> Blueprint:
    api = Blueprint("ingest", __name__)
    allowance = Allowance(BATCHES_PER_MIN, 60)

    @api.post("/api/v1/devices/<device>/batches")
    @token_scope(Scope.SEND)
    @body_limit(LARGEST_BATCH_BYTES)
    def receive(device: str) -> ResponseReturnValue:
        if current_token().name != device:
            abort(403, "This token belongs to another device.")
        allowance.spend(device)
        body = request.get_data()
        batch = parse_batch(body)
        if batch.start_s > inbox.now_s() + _FURTHEST_AHEAD_S:
            abort(409, "The batch starts more than a day from now: one of the two clocks is wrong.")
        new = inbox.receive(device, body, batch.stretch)
        return {"new": new}, 201 if new else 200

    return api
