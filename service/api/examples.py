"""The example plants, which the wheel carries as service/shipped_examples."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from schemas.analyses import ANALYSES
from schemas.analyses.analysis import Analysis
from schemas.faults import InvalidDocument

_PACKAGE = Path(__file__).resolve().parent.parent


@cache
def example_files() -> dict[str, Path]:
    shipped = _PACKAGE / "shipped_examples"
    folder = shipped if shipped.is_dir() else _PACKAGE.parent / "examples"
    return {path.stem: path for path in sorted(folder.glob("*.json"), key=lambda path: path.stem)}


def read_example(name: str) -> dict[str, Any]:
    return json.loads(example_files()[name].read_bytes())


@cache
def list_examples() -> list[dict[str, Any]]:
    """Those that some analysis takes as they are."""
    listed = []
    for name in example_files():
        document = read_example(name)
        if analyses := [analysis.name for analysis in ANALYSES.values() if _takes(analysis, document)]:
            title, description = document.get("name", name), document.get("description", "")
            listed.append({"name": name, "title": title, "description": description, "analyses": analyses})
    return listed


def _takes(analysis: Analysis, document: dict[str, Any]) -> bool:
    try:
        analysis.read(document)
    except InvalidDocument:
        return False
    return True
