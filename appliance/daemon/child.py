"""The entry point of the recorder's child processes."""

import ctypes
import os
import signal
import sys
import traceback
from importlib import import_module
from multiprocessing.connection import Connection

from appliance.daemon.messages import Failure
from staging.errors import SleepmatError

_PR_SET_PDEATHSIG = 1


def _die_with(parent: int) -> None:
    """On Linux the kernel sees to it. Elsewhere the child ends when its connection does."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
    if os.getppid() != parent:
        os._exit(1)


def _main(module: str, descriptor: str, parent: str) -> int:
    _die_with(int(parent))
    connection = Connection(int(descriptor))
    try:
        settings = connection.recv()
        import_module(module).serve(settings, connection)
    except (EOFError, ConnectionError):
        return 1
    except Exception as error:
        if not isinstance(error, SleepmatError | OSError):
            traceback.print_exc()
        connection.send(Failure(str(error) or type(error).__name__))
        return 1
    return 0


if __name__ == "__main__":
    # A library's thread, such as a stuck camera's, must not keep the process alive.
    os._exit(_main(*sys.argv[1:]))
