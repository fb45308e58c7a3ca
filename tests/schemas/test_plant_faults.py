"""What is refused before anything is queued, and where the fault is said to lie."""

import pytest

from schemas import limits
from tests.support import example, faults
from tests.targeting.plants import document, latent, stream, utility

HOT, COLD = stream("H", 150, 50, 2, tags=["dirty"]), stream("C", 40, 120, 3)
BARE = {"name": "S", "t_supply": 150, "t_target": 50}
STEAM = utility("steam", "hot", 200)


def segmented(*segments, **more):
    return {"name": "S", "t_supply": 150, "segments": list(segments), **more}


def assert_only(found, pointer, words):
    assert list(found) == [pointer]
    assert words in found[pointer]


def test_every_fault_is_reported_at_once():
    plant = document(
        {**HOT, "colour": "red"},
        {**COLD, "name": "H"},
        stream("nan", float("nan"), 50, 1),
        stream("frozen", 20, -300, 1),
        stream("contrary", 20, 80, 1, kind="hot"),
        stream("twice", 20, 80, 1, duty=70),
        dt_min=-1,
        units={"power": "hp"},
        utilities=[{**STEAM, "only_for": ["nobody"], "htc": 0}],
        costs={"years": 5, "laws": [{"when": ["nothing"], "fixed": -1}]},
        constraints={"forbidden_matches": [{"hot": "dirty", "cold": "dirty"}]},
    )
    assert set(faults("targeting", plant)) == {
        "/streams/0/colour",
        "/streams/1/name",
        "/streams/2/t_supply",
        "/streams/3/t_target",
        "/streams/4/kind",
        "/streams/5/duty",
        "/dt_min",
        "/units/power",
        "/utilities/0/only_for/0",
        "/utilities/0/htc",
        "/costs/interest_rate",
        "/costs/laws/0/when/0",
        "/costs/laws/0/fixed",
        "/constraints/forbidden_matches/0/cold",
    }


@pytest.mark.parametrize(
    ("bad", "pointer", "words"),
    [
        ({**HOT, "t_suply": 1}, "/t_suply", "Did you mean 't_supply'"),
        ({**HOT, "a/b~": 1}, "/a~1b~0", "Unknown field"),
        ({**HOT, "name": ""}, "/name", "between 1 and"),
        ({**HOT, "name": "a\x00"}, "/name", "control characters"),
        ({**HOT, "htc": float("inf")}, "/htc", "finite"),
        ({**HOT, "htc": 10**400}, "/htc", "finite"),
        ({**HOT, "htc": "1"}, "/htc", "a number"),
        ({**HOT, "htc": True}, "/htc", "a number"),
        ({**HOT, "htc": None}, "/htc", "null"),
        ({**HOT, "fouling": -1}, "/fouling", "negative"),
        ({**HOT, "dt_contribution": -1}, "/dt_contribution", "negative"),
        ({**HOT, "heat_capacity_flow": 0}, "/heat_capacity_flow", "greater than 0"),
        ({**HOT, "t_target": -273.16}, "/t_target", "absolute zero"),
        ({**HOT, "t_target": 150 - 1e-8}, "/t_target", "Too near"),
        ({**HOT, "kind": "cold"}, "/kind", "falls"),
        ({**HOT, "kind": "Hot"}, "/kind", "Did you mean 'hot'"),
        ({**HOT, "duty": 210}, "/duty", "210 kW, but `heat_capacity_flow` gives 200 kW"),
        ({**HOT, "mass_flow": 1, "specific_heat": 3}, "/heat_capacity_flow", "300 kW"),
        ({**HOT, "t_target": 150, "kind": "hot"}, "/heat_capacity_flow", "give `duty` alone"),
        ({**BARE, "t_target": 150, "duty": 5}, "/kind", "say `hot` or `cold`"),
        ({"name": "S", "t_supply": 150, "duty": 5}, "/t_target", "Missing"),
        (BARE, "", "Give `heat_capacity_flow`"),
        ({**BARE, "mass_flow": 1}, "/specific_heat", "Missing"),
        ({**BARE, "specific_heat": 1}, "/mass_flow", "Missing"),
        ({**BARE, "mass_flow": 1, "specific_heat": []}, "/specific_heat", "at least 1"),
        ({**BARE, "mass_flow": 1, "specific_heat": [1, "x"]}, "/specific_heat/1", "a number"),
        ({**BARE, "mass_flow": 1, "specific_heat": [99, -2, 0.01]}, "/specific_heat", "positive"),
        (segmented(), "/segments", "at least 1"),
        (segmented(7), "/segments/0", "an object"),
        (segmented({"t_target": 90}), "/segments/0", "Give"),
        (segmented({"t_target": 90, "duty": 1}, duty=1), "/duty", "on each segment"),
        (segmented({"t_target": 90, "duty": 1}, t_target=80), "/t_target", "last segment"),
        (
            segmented({"t_target": 90, "duty": 1}, {"t_target": 95, "duty": 1}),
            "/segments/1/t_target",
            "turns back",
        ),
        (
            segmented({"t_target": 9000, "specific_heat": [0] * 7 + [1]}, mass_flow=1),
            "/segments/0/specific_heat",
            "too steeply",
        ),
        ("H", "", "an object"),
    ],
)
def test_a_bad_stream(bad, pointer, words):
    assert_only(faults("targeting", document(COLD, bad)), f"/streams/1{pointer}", words)


@pytest.mark.parametrize(
    ("bad", "pointer", "words"),
    [
        ({**STEAM, "name": "H"}, "/name", "/streams/0"),
        ({**STEAM, "t_target": 210}, "/kind", "rises"),
        ({**STEAM, "price": 1, "annual_price": 1}, "/annual_price", "one price"),
        ({**STEAM, "dt_min": 5, "dt_contribution": 2}, "/dt_contribution", "not both"),
        ({**STEAM, "only_for": ["dirty"]}, "/only_for/0", "any cold stream"),
        ({**STEAM, "only_for": []}, "/only_for", "at least 1"),
        (utility("flue", "hot", 900, price_per_tonne=1), "/specific_enthalpy", "no saturated steam"),
        (utility("water", "cold", 20, 30, price_per_tonne=1), "/specific_enthalpy", "only warms up"),
    ],
)
def test_a_bad_utility(bad, pointer, words):
    assert_only(faults("targeting", document(HOT, COLD, utilities=[bad])), f"/utilities/0{pointer}", words)


@pytest.mark.parametrize(
    ("section", "bad", "pointer", "words"),
    [
        ("costs", {"interest_rate": 0.1}, "/years", "Missing"),
        ("costs", {"interest_rate": 11, "years": 5}, "/interest_rate", "less than or equal to 1"),
        ("costs", {"interest_rate": 0.1, "years": 5, "annual_factor": 1}, "/annual_factor", "not both"),
        ("costs", {"hours_per_year": 9000}, "/hours_per_year", "8784"),
        ("costs", {"shells": {"xp": 1}}, "/shells/xp", "less than 1"),
        ("costs", {"laws": [{"when": ["drity"]}]}, "/laws/0/when/0", "Did you mean 'dirty'"),
        (
            "constraints",
            {"forbidden_matches": [{"hot": "C", "cold": "C"}]},
            "/forbidden_matches/0/hot",
            "hot stream",
        ),
        ("constraints", {"required_matches": [{"hot": "H"}]}, "/required_matches/0/cold", "Missing"),
        ("constraints", {"stream_rules": [{"streams": ["H"]}]}, "/stream_rules/0", "Give"),
        ("constraints", {"stream_rules": [{"max_series": 1.5}]}, "/stream_rules/0/max_series", "whole"),
        (
            "constraints",
            {"stream_rules": [{"streams": ["steam"], "max_series": 1}]},
            "/stream_rules/0/streams/0",
            "any stream",
        ),
        ("units", {"power": "kw"}, "/power", "Did you mean 'kW'"),
        ("units", "SI", "", "an object"),
    ],
)
def test_a_bad_section(section, bad, pointer, words):
    plant = document(HOT, COLD, utilities=[STEAM], **{section: bad})
    assert_only(faults("targeting", plant), f"/{section}{pointer}", words)


@pytest.mark.parametrize(("scale", "reading"), [("K", -0.01), ("degF", -459.68)])
def test_absolute_zero_is_in_the_documents_scale(scale, reading):
    plant = document(latent("S", "cold", reading, 1), units={"temperature": scale})
    assert f"{reading} {scale} is below absolute zero" in faults("targeting", plant)["/streams/0/t_supply"]


def test_streams_and_an_approach_are_needed():
    assert list(faults("targeting", {"dt_min": 10})) == ["/streams"]
    assert list(faults("targeting", {"streams": [HOT]})) == ["/dt_min"]
    assert list(faults("targeting", [])) == [""]


@pytest.mark.parametrize(("limit", "words"), [("POLYNOMIALS", "polynomials"), ("SEGMENTS", "segments")])
def test_polynomials_are_counted_as_they_are_read(monkeypatch, limit, words):
    monkeypatch.setattr(limits, limit, 2)
    streams = [{**BARE, "name": name, "mass_flow": 1, "specific_heat": [2, 0.01]} for name in "abc"]
    assert_only(faults("targeting", document(*streams)), "/streams", f"The limit is 2 {words}")


def test_a_list_over_its_limit_is_refused_unread():
    plant = example("four-streams", utilities=[None] * (limits.UTILITIES + 1))
    assert_only(faults("targeting", plant), "/utilities", f"the limit is {limits.UTILITIES}")
