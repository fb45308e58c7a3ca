"""`pinchworks serve`."""

from pathlib import Path

import click

from service.commands.server_options import listening_options, servers, workers_option
from worker.paths import default_data_dir


@click.command("serve")
@listening_options
@click.option(
    "--data-dir",
    type=click.Path(file_okay=False, resolve_path=True, path_type=Path),
    default=default_data_dir,
    help="Where the embedded store keeps jobs.  [default: ~/.local/share/pinchworks]",
)
@workers_option
def command(host: str, port: int, allow_no_keys: bool, data_dir: Path, workers: int | None) -> None:
    """Start the page, the API, the workers and, unless PINCHWORKS_REDIS_URL is set, their store."""
    with servers() as start:
        start.serve(host, port, allow_no_keys, data_dir, workers)
