"""`pinchworks api`."""

import click

from service.commands.server_options import listening_options, servers


@click.command("api")
@listening_options
def command(host: str, port: int, allow_no_keys: bool) -> None:
    """Start the page and the API alone, on the Redis of PINCHWORKS_REDIS_URL."""
    with servers() as start:
        start.serve_api(host, port, allow_no_keys)
