"""The HTTP API, reports, the web page and the command line."""

from pinchworks import _require_own

_require_own("schemas")
