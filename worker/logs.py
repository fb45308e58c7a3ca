"""Logs on standard error: plain lines on a terminal, and otherwise one JSON object a line."""

import json
import logging
import sys
from datetime import UTC, datetime
from typing import Any

from worker.settings import Settings

_logger = logging.getLogger("pinchworks")


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "event": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


class TextLines(logging.Formatter):
    """Such as `14:02:11  job ended  targeting  succeeded  0.004 s  job 9f1c…`."""

    FORMS = {"seconds": "{} s", "job_id": "job {}", "batch_id": "batch {}"}  # noqa: RUF012
    BARE = ("method", "path", "status", "analysis", "part", "reason")

    def format(self, record: logging.LogRecord) -> str:
        facts = dict(getattr(record, "facts", {}))
        words = [self.formatTime(record, "%H:%M:%S")]
        if record.levelno < logging.WARNING:
            facts.pop("request_id", None)
        else:
            words.append(f"{record.levelname.capitalize()}:")
        words += [record.getMessage(), *(str(facts.pop(name)) for name in self.BARE if name in facts)]
        words += [form.format(facts.pop(name)) for name, form in self.FORMS.items() if name in facts]
        words += [f"{name.replace('_', ' ')} {value}" for name, value in facts.items()]
        # A path is the client's text, which must not steer the terminal or forge a line.
        line = "".join(letter if letter.isprintable() else " " for letter in "  ".join(words))
        return f"{line}\n{self.formatException(record.exc_info)}" if record.exc_info else line


def start_logging(settings: Settings) -> None:
    """Libraries are heard only when they warn."""
    is_text = settings.log_format.lower() == "text" or (not settings.log_format and sys.stderr.isatty())
    handler = logging.StreamHandler()
    handler.setFormatter(TextLines() if is_text else JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    _logger.setLevel(settings.log_level.upper())
    if is_text and _logger.level > logging.DEBUG:
        handler.addFilter(lambda record: not getattr(record, "is_detail", False))


def log(event: str, level: int = logging.INFO, /, **facts: Any) -> None:
    _logger.log(level, event, extra={"facts": facts})


def log_detail(event: str, /, **facts: Any) -> None:
    """For what is worth keeping in a log file, but would only distract a person at a terminal."""
    _logger.info(event, extra={"facts": facts, "is_detail": True})


def warn(event: str, /, **facts: Any) -> None:
    log(event, logging.WARNING, **facts)


def log_exception(event: str, /, **facts: Any) -> None:
    _logger.exception(event, extra={"facts": facts})
