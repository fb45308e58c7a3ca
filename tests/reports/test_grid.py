"""The grid diagram says what the network does, and stays legible."""

from itertools import combinations

import pytest

from service.plots.grid_layout import GridNetwork, Placement, Track, lay_out
from tests.reports.looking import look_at
from tests.reports.studies import pinch_design, random_network, renamed, study_of, tangle, usual


def grid_of(document):
    return GridNetwork(study_of("evaluation", document))


def columns_of(layout):
    return {(node.exchanger, track.kind): node.column for track, node in layout.ends}


def parted(layout):
    return {node.exchanger for _, node in layout.ends if node.partner and node.partner.column != node.column}


def assert_in_order(route, kind, columns, passed=()):
    """Each exchanger lies downstream of all that the fluid has passed. Returns those, with its own."""
    direction, passed = 1 if kind == "hot" else -1, list(passed)
    for step in route:
        if isinstance(step, str):
            assert all(direction * (columns[step, kind] - columns[name, kind]) > 0 for name in passed)
            passed.append(step)
        else:
            tails = [assert_in_order(branch["route"], kind, columns, passed) for branch in step["branches"]]
            passed = [name for tail in tails for name in tail]
    return passed


def test_a_pinch_design_has_each_exchanger_upright_on_its_side():
    layout = grid_of(pinch_design()).layout
    (pinch,) = layout.pinch_columns
    assert {name for (name, _), column in columns_of(layout).items() if column < pinch} == set("ABCH")
    assert not parted(layout)
    assert [track.kind for track in layout.tracks] == ["hot", "hot", "cold", "cold"]


def test_a_match_from_above_the_pinch_to_below_it_is_drawn_across_it():
    layout = GridNetwork(usual("evaluation")).layout
    columns, (pinch,) = columns_of(layout), layout.pinch_columns
    assert parted(layout) == {"E3", "E4"}
    assert columns["E3", "hot"] < pinch < columns["E3", "cold"]


def test_a_streams_own_contribution_moves_its_pinch():
    document = pinch_design()
    document["dt_min"] = 40
    for side in (*document["streams"], *document["utilities"]):
        side["dt_contribution"] = 5
    assert columns_of(grid_of(document).layout) == columns_of(grid_of(pinch_design()).layout)


def test_a_conflict_of_orders_parts_one_exchanger_and_no_bystander():
    tracks = [
        Track("H1", "hot", ["bystander"]),
        Track("H2", "hot", ["A", "B"]),
        Track("C1", "cold", ["bystander", "A", "B"]),
    ]
    layout = lay_out(tracks, 0, lambda name, kind: Placement(0, 0, 0, 9 if name == "bystander" else 0))
    assert parted(layout) in ({"A"}, {"B"})
    for track in tracks:
        assert_in_order(track.route, track.kind, columns_of(layout))


@pytest.mark.parametrize("seed", range(40))
def test_any_network_keeps_its_orders_and_no_link_passes_through_a_symbol(seed):
    document = random_network(seed, pairs=2 + seed % 3, matches=4 + seed % 11)
    layout = grid_of(document).layout
    columns = columns_of(layout)
    for track in layout.tracks:
        assert_in_order(document["network"]["routes"][track.name], track.kind, columns)
    nodes = [node for track in layout.tracks for node in track.nodes]
    assert not {node.column for node in nodes} & set(layout.pinch_columns)
    for one, other in combinations(nodes, 2):
        if one.column == other.column and one.partner is not other:
            (_, upper_foot), (lower_top, _) = sorted(
                sorted((node.row, (node.partner or node).row)) for node in (one, other)
            )
            assert upper_foot < lower_top


@pytest.mark.parametrize("seed", range(4))
def test_no_label_of_a_random_network_collides(seed):
    assert look_at(study_of("evaluation", random_network(seed)), "grid-diagram")[1] == []


def test_splits_mixers_and_offenders_are_labelled():
    words, flaws = look_at(study_of("evaluation", tangle()), "grid-diagram")
    assert flaws == []
    bypassed, remixed = 250 - 500 / 15 - 400 / (0.7 * 15), 250 - 900 / 15
    assert {f"{bypassed:.1f}", f"{remixed:.0f}", "70%", "30%"} <= set(words)
    assert {"violation", "! target 180", "(600)", "1 = feed preheater"} <= set(words)


def test_a_maximum_energy_recovery_network_shows_no_cross_pinch_heat():
    words, _ = look_at(study_of("evaluation", pinch_design()), "grid-diagram")
    assert {"Pinch", "150", "140", "1,250", "203.3"} <= set(words)
    assert not [word for word in words if "rule" in word or "across" in word or "!" in word]


def test_a_number_given_to_a_long_name_is_no_other_exchangers_name():
    document = renamed(pinch_design(), {"A": "1", "B": "reactor feed preheater"})
    assert "2 = reactor feed preheater" in look_at(study_of("evaluation", document), "grid-diagram")[0]


def test_a_grid_too_large_to_label_says_so(monkeypatch):
    monkeypatch.setattr("service.plots.grid.MOST_LABELLED", 10)
    words, flaws = look_at(study_of("evaluation", tangle()), "grid-diagram")
    assert "H2" not in words and any("Too large to label" in word for word in words)
    assert flaws == []


def test_a_name_of_four_letters_stays_in_its_circle():
    words, flaws = look_at(study_of("evaluation", renamed(pinch_design(), {"W": "CU10"})), "grid-diagram")
    assert "CU10" in words and not flaws
