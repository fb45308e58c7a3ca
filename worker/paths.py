"""Where the parts of a server find their code and their store."""

import os
from pathlib import Path

# Child processes start here, so that no file in the user's folder can stand in for one of our packages.
IMPORT_ROOT = Path(__file__).resolve().parents[1]
STORE_SOCKET = "redis.sock"  # in the data folder


def default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")) / "pinchworks"
