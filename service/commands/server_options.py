"""What the commands that start a server share."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import click

workers_option = click.option(
    "--workers",
    type=click.IntRange(1, 256),
    help="Processes for quick jobs, and as many for searches.  [default: one for each core]",
)


def _set_root_path(ctx: click.Context, parameter: click.Parameter, path: str | None) -> None:
    """Every part of the server reads its settings from the environment."""
    if path is not None:
        os.environ["PINCHWORKS_ROOT_PATH"] = path


def listening_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = (
        click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on."),
        click.option(
            "--port",
            type=click.IntRange(0, 65535),
            default=8000,
            show_default=True,
            help="0 picks a free one.",
        ),
        click.option(
            "--root-path",
            metavar="PATH",
            expose_value=False,
            callback=_set_root_path,
            help="The prefix, such as /pinch, that a proxy in front strips.  [env: PINCHWORKS_ROOT_PATH]",
        ),
        click.option(
            "--allow-no-keys", is_flag=True, help="Listen beyond this machine without PINCHWORKS_API_KEYS."
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


@contextmanager
def servers() -> Iterator[ModuleType]:
    """Imports the machinery only now, so that help is quick, and words its failures as one line."""
    if sys.platform == "win32":
        raise click.ClickException("On Windows, run the server with docker compose, or in WSL.")
    from service.processes import servers
    from service.processes.supervisor import CannotStart
    from worker.settings import BadSetting

    try:
        yield servers
    except (BadSetting, CannotStart) as error:
        raise click.ClickException(str(error)) from None
