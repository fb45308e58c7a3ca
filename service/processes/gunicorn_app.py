"""What gunicorn loads: the application, its worker class and its logger."""

import gc
import socket
import sys
from contextlib import suppress
from typing import Any

import orjson
from flask import Flask
from gunicorn.glogging import Logger
from gunicorn.http.errors import LimitRequestHeaders, LimitRequestLine, ParseException
from gunicorn.util import close_graceful
from gunicorn.workers.gthread import ThreadWorker

from schemas import limits
from schemas.problems import problem
from service.api.app import create_app
from worker.logs import start_logging, warn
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
                close_graceful(conn.sock.dup(), timeout=3.0, max_drain=8 * limits.BATCH_BYTES)
                conn.sock.shutdown(socket.SHUT_RDWR)
        return keep

    def handle_error(self, req: Any, client: socket.socket, addr: Any, exc: BaseException) -> None:
        """Malformed HTTP gets a problem too. gunicorn would send HTML, and log what may be a key."""
        if not isinstance(exc, ParseException):
            super().handle_error(req, client, addr, exc)
            return
        is_long = isinstance(exc, LimitRequestLine | LimitRequestHeaders)
        limit = f"The limit is {limits.LINE_BYTES} bytes for the path and query, and for each of 100 headers."
        body = orjson.dumps(problem("unreadable", limit if is_long else "The request is not valid HTTP."))
        warn("malformed request", reason=type(exc).__name__)
        head = f"Connection: close\r\nContent-Type: application/problem+json\r\nContent-Length: {len(body)}"
        with suppress(OSError):
            client.sendall(f"HTTP/1.1 400 Bad Request\r\n{head}\r\n\r\n".encode() + body)


class SharedLogger(Logger):
    def setup(self, cfg: Any) -> None:
        start_logging(Settings.from_environment())
        self.error_log.propagate = True
