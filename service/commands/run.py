"""`pinchworks run`: its arguments. The work is imported only once they are read, so help answers at once."""

import json
from pathlib import Path
from typing import Any

import click

from pinchworks.environment import prepare_environment

OUTPUT = click.Path(readable=False, path_type=Path)


class OneLineCommand(click.Command):
    """A wrong flag gets one line, as every other error does."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as error:
            raise click.UsageError(f"{error.format_message()} See `pinchworks run --help`.") from None


def _read_options(ctx: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not (name and equals):
            raise click.BadParameter(f"'{pair}' is not NAME=VALUE.")
        *parents, last = name.split(".")
        place = options
        for parent in parents:
            place = place.setdefault(parent, {})
            if not isinstance(place, dict):
                raise click.BadParameter(f"'{parent}' is given twice.")
        place[last] = _value_of(text)
    return options


def _read_answers(ctx: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    answers = dict(pair.partition(":")[::2] for pair in pairs)
    if not all(answers) or not all(answers.values()):
        raise click.BadParameter("Give it as ID:CHOICE, such as column-D:duty.")
    return answers


def _value_of(text: str) -> Any:
    """JSON, or JSON values with commas between them, or else a word."""
    for attempt in (text, f"[{text}]") if text else ():
        try:
            return json.loads(attempt)
        except (ValueError, RecursionError):
            continue
    return text


@click.command("run", cls=OneLineCommand)
@click.argument("analysis")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--dt-min", type=float, metavar="DEGREES", help="The minimum approach temperature.")
@click.option("--case", metavar="NAME", help="Run this operating case alone, as if it lasted all year.")
@click.option("--sheet", metavar="NAME", help="The sheet to read, if several have streams.")
@click.option("--decimal-mark", type=click.Choice(["point", "comma"]), help="If a table leaves it open.")
@click.option("--encoding", metavar="NAME", help="Of a text table, if it is misread.")
@click.option(
    "--answer",
    "answers",
    multiple=True,
    metavar="ID:CHOICE",
    callback=_read_answers,
    help="Answers a question about a table, or says what a column or row is: column-D:duty. May be repeated.",
)
@click.option(
    "--objective",
    metavar="NAME",
    help="synthesis: energy, utility_cost or cost. lp: utility_cost or matches.",
)
@click.option("--time-limit", type=float, metavar="SECONDS", help="How long a search may take.")
@click.option("--seed", type=int, help="The seed of a search.")
@click.option(
    "--option",
    "options",
    multiple=True,
    metavar="NAME=VALUE",
    callback=_read_options,
    help="Any option of the analysis, such as dt_min_values=10,15,20. May be repeated.",
)
@click.option(
    "--json", "as_json", is_flag=True, help="Print the whole result as JSON, in place of the summary."
)
@click.option("--report", type=OUTPUT, help="Write the printable HTML report.")
@click.option("--xlsx", type=OUTPUT, help="Write the workbook.")
@click.option("--url", metavar="URL", help="Run on this server, not in this process.")
@click.option("--api-key", metavar="KEY", envvar="PINCHWORKS_API_KEY", show_envvar=True, help="For --url.")
@click.option("--quiet", is_flag=True, help="Show no progress.")
def command(
    options: dict[str, Any],
    objective: str | None,
    time_limit: float | None,
    seed: int | None,
    **arguments: Any,
) -> None:
    """Run an analysis on plant documents (JSON, YAML) or stream tables (CSV, TSV, XLSX).

    ANALYSIS is targeting, supertargeting, evaluation, synthesis, lp, evaporation, economics, sugar-mill,
    flexibility, total-site, cogeneration or heat-pumps.
    Several files are merged into one plant. Ctrl-C stops a search and keeps its best.

    \b
    Examples:
      pinchworks run targeting streams.xlsx --dt-min 10 --report report.html
      pinchworks run synthesis streams.csv costs.json --objective cost
    """
    prepare_environment()
    from service.commands.run_order import Order

    shortcuts = {"objective": objective, "time_limit": time_limit, "seed": seed}
    given = {name: value for name, value in shortcuts.items() if value is not None}
    Order(options=options | given, **arguments).carry_out()
