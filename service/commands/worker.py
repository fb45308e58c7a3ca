"""`pinchworks worker`."""

import click

from service.commands.server_options import servers, workers_option


@click.command("worker")
@workers_option
@click.option(
    "--queue", type=click.Choice(["quick", "search"]), help="Serve this queue only.  [default: both]"
)
def command(workers: int | None, queue: str | None) -> None:
    """Start workers alone, on the Redis of PINCHWORKS_REDIS_URL."""
    with servers() as start:
        start.serve_workers(workers, [queue] if queue else ["quick", "search"])
