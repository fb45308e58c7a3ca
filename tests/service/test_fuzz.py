"""Damaged plant documents end in a result, a list of faults or a refusal, and never in a bug.

For a longer run: FUZZ_ROUNDS=5000 pytest tests/service/test_fuzz.py
"""

import copy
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
from schemas.submission import new_job
from service.api.examples import list_examples
from tests.support import example

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "120"))
SEED = os.environ.get("FUZZ_SEED", "")
NUMBERS = (0, -1, 1, 0.5, 100, 1e-30, 1e-9, 1e-3, 9999, 1e9, 1e15, -273.15)
ODD = (None, True, "", "x", "\ud800", [], [[]], [None], [{}], {}, {"name": []}, float("nan"), 10**400, 1e308)


class Hasty(Control):
    def __init__(self):
        self._deadline = time.monotonic() + 0.1

    def should_stop(self):
        return time.monotonic() > self._deadline


def places(value):
    for key in (
        list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    ):
        yield value, key
        yield from places(value[key])


def damage(document, draw):
    for _ in range(draw.choice((1, 1, 2, 4))):
        if not (spots := list(places(document))):
            break
        (holder, key), (other, other_key) = draw.choice(spots), draw.choice(spots)
        value, way = holder[key], draw.random()
        if type(value) in (int, float) and abs(value) < 1e16 and way < 0.7:
            holder[key] = draw.choice((draw.choice(NUMBERS), value * draw.uniform(0.5, 1.5), value * 1000))
        elif way < 0.25 or way > 0.9:
            del holder[key]
        elif way < 0.45:
            holder[key] = copy.deepcopy(other[other_key])
        elif way < 0.55 and isinstance(holder, dict):
            holder[str(other_key)] = copy.deepcopy(other[other_key])
        else:
            holder[key] = copy.deepcopy(draw.choice(ODD))
    return document


@pytest.mark.parametrize("name", ANALYSES)
def test_a_damaged_plant_is_no_bug(name):
    analysis, outcomes = ANALYSES[name], set()
    stems = [entry["name"] for entry in list_examples() if name in entry["analyses"]]
    for number in range(ROUNDS // 4 if name == "synthesis" else ROUNDS):
        draw = random.Random(f"{name} {number} {SEED}")
        document = damage(example(draw.choice(stems)), draw)
        try:
            job = new_job(analysis, document)
            orjson.dumps(analysis.run(analysis.read(orjson.loads(job.request)), Hasty()))
            outcomes.add("taken")
        except InvalidDocument:
            outcomes.add("invalid")
        except (Refusal, Cancelled):
            outcomes.add("taken")
        except Exception as error:
            error.add_note(f"Round {number}: {document!r}")
            raise
    assert outcomes == {"taken", "invalid"}


def test_a_damaged_batch_is_no_bug():
    accepted = 0
    for number in range(2 * ROUNDS):
        draw, entry = (
            random.Random(f"{number} {SEED}"),
            {"analysis": "targeting", "plant": example("four-streams")},
        )
        changes = [
            {"dt_min": 5},
            {"streams": [{"name": "C1", "remove": True}, {"name": "H4", "t_supply": 190}]},
        ]
        form = (
            {"sweep": {**entry, "changes": changes}}
            if number % 2
            else {"jobs": [{**entry, "labels": {"a": "b"}}]}
        )
        with suppress(InvalidDocument):
            jobs = read_batch(damage(form, draw)).jobs
            orjson.dumps([(job.name, job.labels, job.case) for job in jobs])
            accepted += 1
    assert 0 < accepted < 2 * ROUNDS
