from dataclasses import replace

import pytest

from pinchworks import StreamTable, find_targets, solve_lp, supertarget, synthesize
from tests.support import example, plant_of


def test_columns_give_what_a_document_gives():
    plant = plant_of(example("four-streams"))
    rows = [(s.name, s.t_supply, s.t_target, s.duty / abs(s.t_target - s.t_supply)) for s in plant.streams]
    tabled = replace(plant, streams=StreamTable(*zip(*rows, strict=True)))
    ours, theirs = find_targets(tabled), find_targets(plant)
    assert (ours.hot_utility, ours.cold_utility) == pytest.approx((7500, 10_000))
    assert (ours.pinches, ours.min_exchangers) == (theirs.pinches, theirs.min_exchangers)
    assert ours.problem_table.surplus == pytest.approx(theirs.problem_table.surplus)
    assert solve_lp(tabled).hot_utility == pytest.approx(7500)
    assert supertarget(tabled, dt_min_values=[10]).points[0].hot_utility == pytest.approx(7500)
    assert synthesize(tabled, iterations=1).totals.hot_utility == pytest.approx(7500)


@pytest.mark.parametrize(
    ("second", "reason"),
    [
        (("B", 50, 50, 1), "'B' needs a change"),
        (("B", 50, 90, 0), "'B' needs a positive"),
        (("B", float("nan"), 90, 1), "'B' needs finite"),
        (("B", -300, 90, 1), "'B' needs temperatures above"),
        (("A", 50, 90, 1), "called 'A'"),
    ],
)
def test_a_bad_row_is_named(second, reason):
    with pytest.raises(ValueError, match=reason):
        StreamTable(*zip(("A", 150, 50, 2), second, strict=True))


def test_columns_must_be_of_one_length():
    with pytest.raises(ValueError, match="each stream"):
        StreamTable(["A", "B"], [150, 50], [50, 90], [2])
