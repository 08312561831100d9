"""Which names the page answers to.

A web site can point a name of its own at this device, and a browser then treats the two as one
(DNS rebinding). So only addresses, and names that no stranger can register, are answered.
"""

import ipaddress
import re
from collections.abc import Collection

_LOCAL_ENDINGS = (".local", ".home.arpa", ".internal", ".lan", ".localhost")
_HOST_HEADER = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+))(?::\d+)?")


def is_own_host(host_header: str, allowed_names: Collection[str]) -> bool:
    match = _HOST_HEADER.fullmatch(host_header.lower())
    if match is None:
        return False
    host = match["address"] or match["name"].removesuffix(".")
    named = host in {name.lower().removesuffix(".") for name in allowed_names}
    return named or _is_address(host) or host.endswith(_LOCAL_ENDINGS)


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
