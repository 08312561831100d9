"""A child process that is started again whenever it dies or falls silent."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from appliance.daemon.messages import Failure

FIRST_RETRY_S = 1.0
LONGEST_RETRY_S = 60.0
_EXIT_WITHIN_S = 2.0
_POLL_S = 0.5


class Worker:
    """Runs `serve(settings, connection)` of a module. `on_message` is called in another thread."""

    def __init__(
        self, module: str, settings: object, on_message: Callable[[object], None], silent_s: float
    ) -> None:
        self.failure: str | None = None
        """Why it last ended, until it has been heard from again."""
        self.failures = 0
        self._module, self._settings = module, settings
        self._on_message, self._silent_s = on_message, silent_s
        self._connection: Connection | None = None
        self._last_request: object = None
        self._ending = False
        self._lock = threading.RLock()
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._supervise, name=module, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def send(self, message: object) -> None:
        """Lost if the child is down."""
        with self._lock, suppress(OSError):
            if self._connection:
                self._connection.send(message)

    def finish(self, request: object) -> None:
        """Have the child carry out a last request, starting it if need be, and wait for it."""
        with self._lock:
            self._last_request = request
            self.send(request)
        self._wake.set()
        self._thread.join()

    def kill(self) -> None:
        self._ending = True
        self._wake.set()
        self._thread.join()

    def _supervise(self) -> None:
        # Children inherit this. Ctrl-C and systemd signal them too, but they must finish first.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
        retry_s = FIRST_RETRY_S
        while not self._ending:
            is_last_try, began_s = self._last_request is not None, time.monotonic()
            self.failure = self._run_child()
            if self.failure is None or is_last_try:
                return
            self.failures += 1
            if time.monotonic() - began_s > LONGEST_RETRY_S:
                retry_s = FIRST_RETRY_S
            self._wake.wait(retry_s)
            retry_s = min(2 * retry_s, LONGEST_RETRY_S)

    def _run_child(self) -> str | None:
        """Returns why it failed, or None if it ended as asked."""
        ours, theirs = socket.socketpair()
        with Connection(ours.detach()) as connection:
            try:
                with theirs:
                    process = self._spawn(theirs.fileno())
            except OSError as error:
                return f"its process cannot be started: {error.strerror}"
            self._connect(connection)
            cause = self._listen(connection, process)
            self._connect(None)
        process.kill()
        # A process that is stuck in the kernel cannot even be killed.
        with suppress(subprocess.TimeoutExpired):
            process.wait(_EXIT_WITHIN_S)
        return cause

    def _spawn(self, descriptor: int) -> "subprocess.Popen[bytes]":
        words = ["-P", "-m", "appliance.daemon.child", self._module, descriptor, os.getpid()]
        return subprocess.Popen(
            [sys.executable, *map(str, words)],
            stdin=subprocess.DEVNULL,
            pass_fds=[descriptor],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )

    def _connect(self, connection: Connection | None) -> None:
        with self._lock:
            self._connection = connection
            self.send(self._settings)
            if self._last_request is not None:
                self.send(self._last_request)

    def _listen(self, connection: Connection, process: "subprocess.Popen[bytes]") -> str | None:
        heard_s = time.monotonic()
        while not self._ending:
            try:
                if not connection.poll(_POLL_S):
                    if time.monotonic() - heard_s > self._silent_s:
                        return f"it has not answered for {self._silent_s:.0f} s"
                    continue
                message = connection.recv()
            except (EOFError, OSError):
                return self._cause_of_exit(process)
            if isinstance(message, Failure):
                return message.cause
            self.failure = None
            self._on_message(message)
            heard_s = time.monotonic()
        return None

    def _cause_of_exit(self, process: "subprocess.Popen[bytes]") -> str | None:
        with suppress(subprocess.TimeoutExpired):
            if process.wait(_EXIT_WITHIN_S) == 0 and self._last_request is not None:
                return None
        return "its process ended unexpectedly"
