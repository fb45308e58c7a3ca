"""The `pinchworks` command. A subcommand is imported only when it is asked for, so help answers at once."""

from importlib import import_module

import click

from pinchworks import __version__, _require_own

COMMANDS = {
    "run": "Run an analysis on plant documents or stream tables.",
    "serve": "Start the page, the API, the workers and their store.",
    "api": "Start the API alone.",
    "worker": "Start workers alone.",
}


class LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        if cmd_name != "run":  # the only one that needs no server
            _require_own("worker")
        return import_module(f"service.commands.{cmd_name}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pinchworks")
def main() -> None:
    """Heat integration: pinch targets, exchanger networks, evaporators and economics."""


if __name__ == "__main__":
    main()
