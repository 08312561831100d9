"""A real Mosquitto on loopback, and a subscriber that hears everything on it."""

import getpass
import os
import shutil
import socket
import subprocess
from contextlib import contextmanager

from paho.mqtt import client as paho

from tests.appliance.daemon.processes import wait_for
from tests.needs import need

HOST = "127.0.0.1"


class Broker:
    """It keeps nothing over a restart."""

    def __init__(self, folder, *settings):
        self._program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
        need(self._program, "mosquitto")
        with socket.create_server((HOST, 0)) as probe:
            self.port = probe.getsockname()[1]
        self._config = folder / "mosquitto.conf"
        lines = [f"user {getpass.getuser()}", f"listener {self.port} {HOST}"]
        self._config.write_text("\n".join([*lines, *(settings or ["allow_anonymous true"]), ""]))
        self._process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        command = [self._program, "-c", self._config]
        self._process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        wait_for(self._is_listening)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def _is_listening(self):
        with socket.socket() as probe:
            return probe.connect_ex((HOST, self.port)) == 0

    @contextmanager
    def listening(self):
        """Yield the payloads by topic, which grow as they arrive."""
        heard, subscribed = {}, []
        version = [paho.CallbackAPIVersion.VERSION2] if hasattr(paho, "CallbackAPIVersion") else []
        client = paho.Client(*version)
        client.on_connect = lambda client, *_: client.subscribe("#")
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.on_message = lambda _client, _data, message: heard.setdefault(
            message.topic, []
        ).append(message.payload.decode())
        client.connect(HOST, self.port)
        client.loop_start()
        try:
            wait_for(lambda: subscribed)
            yield heard
        finally:
            client.disconnect()
            client.loop_stop()


def newest(heard, subject):
    return heard.get(f"sleepmat/sleepmat/{subject}", [None])[-1]
