"""The log is for people on a terminal, and for programs elsewhere."""

import os
import pty
import re
import subprocess

from tests.servers import PINCHWORKS, Client, environment, eventually
from tests.service.trials import RIG


def test_a_first_run_on_a_terminal_shows_the_address_and_plain_lines(tmp_path):
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    shown = bytearray()

    def once_shown(pattern):
        def look():
            with open(screen, "rb", buffering=0, closefd=False) as output:
                shown.extend(output.read() or b"")
            return re.search(pattern, shown.decode())

        return eventually(look)

    command = [*PINCHWORKS, "serve", "--port", "0", "--workers", "1", "--data-dir", tmp_path]
    with subprocess.Popen(command, env=environment(**RIG), stdout=terminal, stderr=terminal) as server:
        try:
            Client(once_shown(r"ready at (\S+)\s")[1]).get("/%1b[31m")
            once_shown(r"\d\d:\d\d:\d\d  request  GET  / \[31m  404")
        finally:
            server.terminate()
    assert shown.decode().split()[:3] == ["Pinchworks", "is", "ready"] and b'{"' not in shown
    os.close(screen)
    os.close(terminal)
