"""Jobs and batches as they are stored. In Redis each is a hash whose fields are text or JSON."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import orjson

from schemas.statuses import ENDED, STATUSES

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# Of the record, and of the request and the result in it. In format 2 those may be compressed.
FORMAT = "2"
READABLE_FORMATS = (b"1", b"2")
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"  # no JSON starts so
ZSTD_LEVEL = 1  # on tables of numbers, higher levels take far longer and gain a tenth

_COMMON_FIELDS = (
    *("format", "id", "owner", "labels", "created_at", "ended_at"),
    *("webhook_url", "webhook_status", "webhook_attempts"),
)
JOB_FIELDS = (
    *_COMMON_FIELDS,
    *("sequence", "analysis", "name", "status", "attempts", "cancel_requested", "batch_id", "started_at"),
    *("fraction", "best_cost", "error", "plots", "case", "headline"),
)
BATCH_FIELDS = (*_COMMON_FIELDS, *STATUSES, "job_ids")

Stored = Mapping[str, bytes | None]


class UnknownFormat(Exception):
    def __init__(self, found: bytes | None) -> None:
        super().__init__(
            f"The record has format {(found or b'').decode()}, and this version of Pinchworks reads "
            f"formats up to {FORMAT}. Run the version that wrote it."
        )


def check_format(found: bytes | None) -> None:
    if found not in READABLE_FORMATS:
        raise UnknownFormat(found)


def compress(document: bytes) -> bytes:
    return zstd.compress(document, ZSTD_LEVEL)


def decompress(stored: bytes) -> bytes:
    """JSON that was stored as it is comes back as it is."""
    return zstd.decompress(stored) if stored.startswith(ZSTD_MAGIC) else stored


@dataclass(frozen=True, slots=True)
class Webhook:
    url: str
    status: str
    attempts: int


@dataclass(frozen=True, slots=True)
class Job:
    id: str
    owner: str
    labels: dict[str, str]
    created_at: int  # ms since 1970, like the other times
    ended_at: int | None
    webhook: Webhook | None
    sequence: int
    analysis: str
    name: str | None
    status: str
    attempts: int
    cancel_requested: bool
    batch_id: str | None
    started_at: int | None
    fraction: float
    best_cost: float | None
    error: dict[str, Any] | None
    plots: list[list[str]] | None  # names and titles; None without a result
    case: dict[str, Any]  # what a sweep changed for this job
    headline: dict[str, Any] | None  # the result's main figures, with its units and currency
    result: bytes | None  # the JSON that is served; None also where it was not asked for

    @property
    def has_ended(self) -> bool:
        return self.status in ENDED

    @classmethod
    def from_stored(cls, stored: Stored) -> Self:
        return cls(
            **_common(stored),
            sequence=_json(stored, "sequence"),
            analysis=_text(stored, "analysis"),
            name=_text(stored, "name") or None,
            status=_text(stored, "status"),
            attempts=_json(stored, "attempts"),
            cancel_requested=bool(stored.get("cancel_requested")),
            batch_id=_text(stored, "batch_id") or None,
            started_at=_json(stored, "started_at"),
            fraction=1.0 if stored["status"] == b"succeeded" else _json(stored, "fraction", 0.0),
            best_cost=_json(stored, "best_cost"),
            error=_json(stored, "error"),
            plots=_json(stored, "plots"),
            case=_json(stored, "case", {}),
            headline=_json(stored, "headline"),
            result=(result := stored.get("result")) and decompress(result),
        )


@dataclass(frozen=True, slots=True)
class Batch:
    id: str
    owner: str
    labels: dict[str, str]
    created_at: int
    ended_at: int | None
    webhook: Webhook | None
    counts: dict[str, int]
    job_ids: list[str]

    @property
    def has_ended(self) -> bool:
        return self.ended_at is not None

    @classmethod
    def from_stored(cls, stored: Stored) -> Self:
        return cls(
            **_common(stored),
            counts={status: _json(stored, status, 0) for status in STATUSES},
            job_ids=_json(stored, "job_ids"),
        )


def _common(stored: Stored) -> dict[str, Any]:
    check_format(stored["format"])
    url, status = _text(stored, "webhook_url"), _text(stored, "webhook_status") or "pending"
    return {
        "id": _text(stored, "id"),
        "owner": _text(stored, "owner"),
        "labels": _json(stored, "labels", {}),
        "created_at": _json(stored, "created_at"),
        "ended_at": _json(stored, "ended_at"),
        "webhook": Webhook(url, status, _json(stored, "webhook_attempts", 0)) if url else None,
    }


def _text(stored: Stored, name: str) -> str:
    return (stored.get(name) or b"").decode()


def _json(stored: Stored, name: str, default: Any = None) -> Any:
    value = stored.get(name)
    return orjson.loads(value) if value else default
