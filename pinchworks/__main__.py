"""`python -m pinchworks` is the `pinchworks` command."""

from pinchworks import _run_command

if __name__ == "__main__":
    _run_command()
