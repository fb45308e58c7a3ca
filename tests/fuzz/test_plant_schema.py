"""Whatever is done to a document, an analysis reads it or lists its faults."""

import json
import random
from functools import cache

import pytest

from schemas.analyses import ANALYSES
from schemas.faults import InvalidDocument
from tests.fuzz.mutations import mutated
from tests.support import ROOT, example

STEMS = sorted(path.stem for path in (ROOT / "examples").glob("*.json"))


@cache
def field_names(name):
    """Those of the analysis's request at every depth, so that fields that no example has are tried too."""
    names, seen, schemas = set(), set(), [ANALYSES[name].request_schema()]
    while schemas:
        for key, field in schemas.pop().load_fields.items():
            names.add(field.data_key or key)
            inner = getattr(getattr(field, "inner", field), "schema", None)
            if inner is not None and type(inner) not in seen:
                seen.add(type(inner))
                schemas.append(inner)
    return sorted(names)


def mutated_example(name, seed):
    chance = random.Random(seed)
    stem = ANALYSES[name].example if chance.random() < 0.7 else chance.choice(STEMS)
    return mutated(example(stem), chance, field_names(name))


def is_read(name, document):
    try:
        ANALYSES[name].read(document)
    except InvalidDocument as invalid:
        assert invalid.faults and all(fault.detail for fault in invalid.faults)
        json.dumps([fault.pointer for fault in invalid.faults])
        return False
    json.dumps(document, allow_nan=False, ensure_ascii=False).encode()  # what is accepted can be stored
    return True


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ANALYSES)
def test_only_faults_come_out(name):
    assert is_read(name, example(ANALYSES[name].example))
    outcomes = [is_read(name, mutated_example(name, seed)) for seed in range(50)]
    assert False in outcomes


@pytest.mark.parametrize("name", ANALYSES)
def test_a_document_that_is_no_object(name):
    assert not any(is_read(name, document) for document in (None, [], [{}], "plant", 5, True))
