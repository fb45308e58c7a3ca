"""What `pinchworks run` does with its arguments."""

import json
import os
import re
import shlex
import sys
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from pinchworks.control import Cancelled
from pinchworks.messages import Refusal
from schemas.faults import Fault, InvalidDocument, Question
from service.client.analyses import analyse, analysis_named
from service.client.errors import ClientError, describe_faults
from service.client.loading import Source, merge, read_sources
from service.commands.run_progress import ProgressBar
from service.reports import Study, html_report, summary_text, workbook
from service.text import harmless

INTERRUPTED = 130  # what a shell reports for Ctrl-C
TABLE_OPTION = re.compile("`(decimal_mark|sheet|encoding)`|`answers` for '(.+?)':")


class Failure(click.ClickException):
    """One line, whatever the user's names hold."""

    def __init__(self, message: str) -> None:
        super().__init__("".join(letter if letter.isprintable() else " " for letter in message))


class Interrupted(Failure):
    exit_code = INTERRUPTED


@dataclass(frozen=True)
class Order:
    analysis: str
    files: tuple[str, ...]
    dt_min: float | None
    case: str | None
    decimal_mark: str | None
    sheet: str | None
    encoding: str | None
    answers: dict[str, str]
    options: dict[str, Any]
    as_json: bool
    report: Path | None
    xlsx: Path | None
    url: str | None
    api_key: str | None
    quiet: bool

    def carry_out(self) -> None:
        self._check_outputs()
        try:
            study = self._study()
        except (ClientError, Refusal) as error:
            raise Failure(TABLE_OPTION.sub(_as_flag, str(error))) from None
        except (Cancelled, KeyboardInterrupt):
            raise Interrupted("Stopped, with no result.") from None
        # The answer and the files do not depend on each other: a closed pipe or a full disk loses only one.
        try:
            _print(json.dumps(study.result, indent=2) if self.as_json else summary_text(study))
        finally:
            self._write_files(study)

    def _write_files(self, study: Study) -> None:
        try:
            failure = _write(self.report, lambda: html_report(study).encode())
        finally:
            other = _write(self.xlsx, lambda: workbook(study))
        if failure or other:
            raise Failure(" ".join(filter(None, (failure, other))))

    def _check_outputs(self) -> None:
        """Before the work, which may take an hour. It goes ahead if one of the files can be written."""
        taken = {os.path.realpath(name) for name in self.files}
        paths = [path for path in (self.report, self.xlsx) if path]
        for path in paths:
            if os.path.realpath(path) in taken:
                raise Failure(f"Will not write over {path}: this command already reads or writes it.")
            taken.add(os.path.realpath(path))
        obstacles = [f"Cannot write {path}: {reason}." for path in paths if (reason := _obstacle(path))]
        if paths and len(obstacles) == len(paths):
            raise Failure(" ".join(obstacles))
        for obstacle in obstacles:
            click.echo(f"Warning: {obstacle} The other file will be written.", err=True)

    def _sources(self) -> list[Source]:
        """At a terminal, asks what the tables leave open."""
        settings = {"decimal_mark": self.decimal_mark, "sheet": self.sheet, "encoding": self.encoding}
        typed: dict[str, str] = {}
        while True:
            try:
                sources = read_sources(self.files, self.answers | typed, **settings)
                break
            except ClientError as error:
                asked = [question for question in error.questions if question.id not in typed]
                if not (asked and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
                    raise
                typed[asked[0].id] = _ask(asked[0])
        if typed:
            flags = " ".join(f"--answer {shlex.quote(':'.join(pair))}" for pair in typed.items())
            click.echo(harmless(f"To run this again without questions, add: {flags}"), err=True)
        return sources

    def _study(self) -> Study:
        schema = analysis_named(self.analysis).request_schema()
        document, assumed = merge(self._sources(), schema, self.dt_min)
        document |= {"operating_case": self.case} if self.case is not None else {}
        with closing(ProgressBar(sys.stderr, self.quiet)) as bar:
            try:
                study = analyse(
                    self.analysis,
                    document,
                    options=self.options,
                    url=self.url,
                    api_key=self.api_key,
                    on_progress=bar.show,
                )
            except InvalidDocument as invalid:
                hinted = InvalidDocument(_with_hint(fault, document) for fault in invalid.faults)
                raise Failure(describe_faults(hinted, document)) from None
        study.result["warnings"][:0] = assumed
        return study


def _ask(question: Question) -> str:
    click.echo(harmless(question.detail), err=True)
    for number, choice in enumerate(question.choices, 1):
        click.echo(harmless(f"  {number}. {choice}"), err=True)
    return question.choices[
        click.prompt("Number", type=click.IntRange(1, len(question.choices)), err=True) - 1
    ]


def _as_flag(option: re.Match[str]) -> str:
    if option[2]:
        return f"--answer {shlex.quote(f'{option[2]}:CHOICE')} with one of:"
    return "--" + option[1].replace("_", "-")


def _with_hint(fault: Fault, document: dict[str, Any]) -> Fault:
    if fault.path == ("dt_min",) and "dt_min" not in document:
        return fault._replace(detail=f"{fault.detail} Use --dt-min.")
    return fault


def _print(text: str) -> None:
    """A pipe's encoding may lack a letter such as Δ, which is no reason to lose the answer."""
    encoding = sys.stdout.encoding
    click.echo(text.encode(encoding, "replace").decode(encoding))


def _obstacle(path: Path) -> str | None:
    if os.path.exists(path):
        return "it is a folder or read-only" if path.is_dir() or not os.access(path, os.W_OK) else None
    is_open = os.path.isdir(path.parent) and os.access(path.parent, os.W_OK)
    return None if is_open else "its folder is missing or read-only"


def _write(path: Path | None, content: Callable[[], bytes]) -> str | None:
    """What went wrong, if anything."""
    try:
        if path:
            path.write_bytes(content())
    except OSError as error:
        return f"Cannot write {path}: {error.strerror}."
    return None
