"""What tests of every part share."""

import json
from pathlib import Path

import pytest

from schemas.analyses import ANALYSES
from schemas.faults import InvalidDocument
from schemas.plant.document import PlantSchema

ROOT = Path(__file__).resolve().parent.parent


def example(stem, **changes):
    return {**json.loads((ROOT / "examples" / f"{stem}.json").read_text(encoding="utf-8")), **changes}


def plant_of(document):
    """The engine's plant for a document, whatever analysis it was written for."""
    return PlantSchema().read({key: value for key, value in document.items() if key != "options"}).plant


def run(analysis, document, **options):
    """An analysis from document to JSON result, as a worker runs it."""
    row = ANALYSES[analysis]
    return row.run(row.read({**document, "options": options} if options else document))


def faults(analysis, document):
    """Pointer to details, for a document that must be refused."""
    with pytest.raises(InvalidDocument) as refused:
        ANALYSES[analysis].read(document)
    found = {}
    for fault in refused.value.faults:
        found[fault.pointer] = f"{found.get(fault.pointer, '')} {fault.detail}".strip()
    return found
