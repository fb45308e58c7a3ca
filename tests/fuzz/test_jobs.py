"""A plant that is accepted ends in a result or a refusal, never in a bug; nor does a damaged batch find one.

For a longer run: FUZZ_ROUNDS=2000 FUZZ_SEED=1 pytest tests/fuzz/test_jobs.py
"""

import os
import random
import time
from contextlib import suppress

import orjson
import pytest

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Refusal
from schemas.analyses import ANALYSES
from schemas.batches import read_batch
from schemas.faults import InvalidDocument
from service.api.examples import list_examples
from tests.fuzz.mutations import mutated, slots
from tests.support import example

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "40"))
SEED = os.environ.get("FUZZ_SEED", "")
EXTREMES = (0, 1, 0.5, 100, 1e-30, 1e-9, 1e-3, 9999, 1e9, 1e15, -273.15)


class Hasty(Control):
    def __init__(self):
        self._deadline = time.monotonic() + 0.1

    def should_stop(self):
        return time.monotonic() > self._deadline


def with_odd_numbers(document, chance):
    """Most such documents are valid, and so reach the engine."""
    numbers = [(holder, key) for holder, key in slots(document) if type(holder[key]) in (int, float)]
    for holder, key in chance.choices(numbers, k=chance.choice((1, 1, 2, 4))):
        other, other_key = chance.choice(numbers)
        scaled = holder[key] * chance.choice((chance.uniform(0.5, 1.5), 1000, 0.001))
        holder[key] = chance.choice((chance.choice(EXTREMES), scaled, other[other_key]))
    return document


@pytest.mark.parametrize("name", ANALYSES)
def test_an_accepted_plant_finds_no_bug(name):
    analysis, accepted = ANALYSES[name], 0
    stems = [entry["name"] for entry in list_examples() if name in entry["analyses"]]
    for number in range(ROUNDS):
        chance = random.Random(f"{name} {number} {SEED}")
        document = with_odd_numbers(example(chance.choice(stems)), chance)
        try:
            request = analysis.read(document)
            accepted += 1
            orjson.dumps(analysis.run(request, Hasty()))
        except (InvalidDocument, Refusal, Cancelled):
            pass
        except Exception as error:
            error.add_note(f"Round {number}: {document!r}")
            raise
    assert accepted > ROUNDS / 5


def test_a_damaged_batch_finds_no_bug():
    entry = {"analysis": "targeting", "plant": example("four-streams")}
    changes = [{"dt_min": 5}, {"streams": [{"name": "C1", "remove": True}, {"name": "H4", "t_supply": 190}]}]
    forms = ({"sweep": {**entry, "changes": changes}}, {"jobs": [{**entry, "labels": {"a": "b"}}]})
    accepted = 0
    for number in range(5 * ROUNDS):
        with suppress(InvalidDocument):
            batch = read_batch(
                mutated(forms[number % 2], random.Random(f"{number} {SEED}"), ("labels", "jobs"))
            )
            orjson.dumps([(job.name, job.labels, job.case) for job in batch.jobs])
            accepted += 1
    assert 0 < accepted < 5 * ROUNDS
