"""What gunicorn loads: the application, its worker class and its logger."""

import gc
import socket
import sys
from contextlib import suppress
from typing import Any

from flask import Flask
from gunicorn.glogging import Logger
from gunicorn.util import close_graceful
from gunicorn.workers.gthread import ThreadWorker

from schemas.limits import BATCH_BYTES
from service.api.app import create_app
from worker.logs import start_logging
from worker.settings import Settings


def application(is_exposed: bool) -> Flask:
    # A request that is validating a large batch must hand the interpreter over to small ones often.
    sys.setswitchinterval(0.0005)
    app = create_app(Settings.from_environment(), is_exposed=is_exposed)
    gc.freeze()
    return app


class Worker(ThreadWorker):
    def run(self) -> None:
        self.wsgi.extensions["pinchworks"].waiting.is_closing = lambda: not self.alive
        super().run()

    def handle(self, conn: Any) -> Any:
        """Lingers here. gunicorn would in its main loop, where one slow client holds up all the others.

        It also reads on past a refused body, or a client that is still sending would never see its 413.
        """
        keep = super().handle(conn)
        if not keep:
            with suppress(OSError):
                close_graceful(conn.sock.dup(), timeout=3.0, max_drain=8 * BATCH_BYTES)
                conn.sock.shutdown(socket.SHUT_RDWR)
        return keep


class JsonLogger(Logger):
    def setup(self, cfg: Any) -> None:
        start_logging(Settings.from_environment().log_level)
        self.error_log.propagate = True
