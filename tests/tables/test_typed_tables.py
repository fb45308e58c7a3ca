"""Tables as engineers type them give the right targets, at once or after a question."""

import json

import pytest

from tests.support import example
from tests.tables.files import FIXTURES, outcomes, read, targets

EXPECTED = json.loads((FIXTURES / "typed-expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_typed_table(name):
    wanted, found = EXPECTED[name], list(outcomes((FIXTURES / "typed" / name).read_bytes()))
    may_ask = wanted.get("may_ask") or "may_refuse_naming" in wanted
    right = pytest.approx((wanted["hot_utility"], wanted["cold_utility"]), rel=1e-3, abs=0.01)
    assert any(targets(each.plant) == right for each, answers in found if may_ask or not answers)


@pytest.mark.parametrize(
    ("name", "stem"), [("hydrocracker.csv", "hydrocracker"), ("ether.tsv", "dimethyl-ether")]
)
def test_the_table_of_a_study_gives_the_targets_of_its_example(name, stem):
    plant = read((FIXTURES / name).read_bytes()).plant | {"dt_min": example(stem)["dt_min"]}
    assert targets(plant) == pytest.approx(targets(example(stem)), rel=1e-3)
