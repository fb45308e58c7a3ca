"""Who may call: the Host and Origin checks, and API keys."""

import hashlib
import hmac
import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import g, request

from service.api.problems import Problem
from worker.settings import Settings, is_listed, is_loopback, split_host

OPEN_OWNER = "open"  # of every job on a server without keys
PROBES = ("/healthz", "/readyz")


def needs_key(path: str) -> bool:
    """The page, the docs and the probes hold nobody's data."""
    return path.startswith("/v1/") or path == "/metrics"


class AccessPolicy:
    def __init__(self, settings: Settings, *, is_exposed: bool) -> None:
        self._digests = [_digest(key) for key in settings.api_keys]
        self._hosts = settings.allowed_hosts
        self._is_exposed = is_exposed

    def admit(self) -> None:
        """Sets `g.owner`, or raises."""
        if request.path in PROBES:
            return
        self._check_host()
        self._check_origin()
        if needs_key(request.path):
            g.owner = self._owner()

    def _check_host(self) -> None:
        """A page elsewhere can point its own DNS name at this address, but then it sends that name."""
        name, port = split_host(request.headers.get("Host", "localhost")) or ("", None)
        if is_loopback(name) or is_listed(name, port, self._hosts):
            return
        if self._is_exposed and not self._hosts and (self._digests or _is_own_address(name)):
            return
        raise Problem("foreign-request", "The Host header is not one of PINCHWORKS_ALLOWED_HOSTS.")

    def _check_origin(self) -> None:
        origin, site = request.headers.get("Origin"), request.headers.get("Sec-Fetch-Site")
        if origin is not None:
            is_foreign = not self._is_own_origin(origin)
        else:  # a browser sends no Origin for an image or a script
            is_link = request.method == "GET" and request.headers.get("Sec-Fetch-Dest") == "document"
            is_foreign = site in ("cross-site", "same-site") and not is_link
        if is_foreign:
            raise Problem("foreign-request", "A web page of another origin may not call this server.")

    def _is_own_origin(self, origin: str) -> bool:
        scheme, _, address = origin.partition("://")
        if scheme not in ("http", "https") or not (parts := split_host(address)):
            return False
        if address.lower() == request.headers.get("Host", "").lower():
            return True
        # Behind a proxy that rewrites Host. Another port of a listed name is another origin.
        port = urlsplit(origin).port
        return any(split_host(host) == (parts[0], port) for host in self._hosts)

    def _owner(self) -> str:
        if not self._digests:
            return OPEN_OWNER
        scheme, _, key = request.headers.get("Authorization", "").partition(" ")
        digest = _digest(key.strip())
        # Digests are all of one length, and every one is compared.
        matches = sum(hmac.compare_digest(digest, known) for known in self._digests)
        if scheme.lower() != "bearer" or not matches:
            raise Problem("key-needed", "Send a valid key as `Authorization: Bearer KEY`.")
        return digest[:32]


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def _is_own_address(name: str) -> bool:
    try:
        return bool(ip_address(name))
    except ValueError:
        return name == socket.gethostname().lower()
