"""The cycle of a heat pump, against tables, and the cycles that cannot be built."""

import pytest

from pinchworks.heat_pumps.cycle import cycle_of, cycle_warnings
from pinchworks.messages import InvalidArgument, Refusal
from pinchworks.model import HeatPump


def pump_of(refrigerant, efficiency=0.75):
    return HeatPump("P", refrigerant=refrigerant, isentropic_efficiency=efficiency)


def test_an_ideal_r134a_cycle_matches_the_textbook():
    """Cengel and Boles, example 11-1: between 0.14 and 0.8 MPa, the COP for cooling is 3.97."""
    cycle = cycle_of(pump_of("R134a", 1.0), -18.77, 31.31)
    assert (cycle.evaporation_pressure, cycle.condensation_pressure) == pytest.approx((140, 800), rel=2e-3)
    assert cycle.cop - 1 == pytest.approx(3.97, abs=0.01)


@pytest.mark.parametrize("refrigerant", ["water", "ammonia", "butane", "R1233zd(E)", "R407C"])
def test_a_cycle_stays_below_carnot_and_nears_it_at_a_small_lift(refrigerant):
    small, large = (
        cycle_of(pump_of(refrigerant, 1.0), 60 - lift, 60).cop * lift / 333.15 for lift in (8, 50)
    )
    assert large < 1 and small < 1
    assert small > 0.9 or refrigerant == "R407C"  # whose glide adds to the lift


@pytest.mark.parametrize(
    ("pump", "ends", "words"),
    [
        (pump_of("R134a"), (60, 120), "critical point at 101.1 degC"),
        (pump_of("CO2"), (10, 60), "Transcritical"),
        (pump_of("water"), (-10, 60), "does not boil below"),
        (pump_of("R134a"), (-60, 100), "COP would be"),
        (HeatPump("P", carnot_fraction=0.2), (0, 150), "COP would be 0.564"),
        (HeatPump("P", carnot_fraction=0.5), (80, 60), "must condense at least 1 K above"),
    ],
)
def test_a_cycle_that_does_not_exist_is_refused_by_name(pump, ends, words):
    with pytest.raises(Refusal, match=f"Heat pump 'P' cannot be built: .*{words}"):
        cycle_of(pump, *ends)


@pytest.mark.parametrize(
    ("pump", "ends", "words"),
    [
        (pump_of("R134a"), (50, 95), "close to the critical point"),
        (pump_of("ammonia"), (60, 110), "pressure of 7580 kPa"),
        (pump_of("ammonia"), (-10, 80), "pressure ratio of 14"),
        (pump_of("ammonia"), (-10, 80), "discharge temperature"),
        (pump_of("water"), (45, 70), "under vacuum"),
        (pump_of("R1336mzz(Z)"), (20, 50), "air can leak in"),
        (pump_of("R1336mzz(Z)"), (70, 130), "wet discharge"),
        (pump_of("ammonia", None), (20, 60), "0.75 is assumed"),
        (HeatPump("P", carnot_fraction=0.5), (170, 230), "few machines pass"),
        (HeatPump("P", carnot_fraction=0.5), (20, 140), "several stages"),
    ],
)
def test_a_cycle_beyond_usual_machines_gets_a_warning(pump, ends, words):
    assert any(words in str(warning) for warning in cycle_warnings(pump, cycle_of(pump, *ends)))


def test_a_usual_cycle_gets_none():
    for pump in (pump_of("ammonia"), HeatPump("P", carnot_fraction=0.5)):
        assert not list(cycle_warnings(pump, cycle_of(pump, 25, 70)))


@pytest.mark.parametrize(
    "fields", [{}, {"carnot_fraction": 50}, {"refrigerant": "flue gas"}, {"carnot_fraction": 0.5, "duty": -1}]
)
def test_the_class_refuses_what_cannot_be(fields):
    with pytest.raises(InvalidArgument, match="Heat pump 'P'"):
        HeatPump("P", **fields)
