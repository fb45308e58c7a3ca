"""What a sound document becomes. The sizes of the units here are from published tables, not from ours."""

import numpy as np
import pytest

from schemas.units import CHOICES, Units
from tests.support import example, plant_of, run
from tests.targeting.plants import document, stream, utility

SIZES = {
    "W": 1e-3, "kW": 1, "MW": 1e3, "GW": 1e6, "J": 1e-3, "kJ": 1, "MJ": 1e3, "GJ": 1e6,
    "kcal": 4.1868, "Mcal": 4186.8, "Gcal": 4_186_800, "Btu": 1.055056, "kBtu": 1055.056, "MMBtu": 1_055_056,
    "kWh": 3600, "MWh": 3.6e6, "s": 1, "h": 3600, "d": 86_400, "kg": 1, "t": 1000, "lb": 0.4535924,
    "m2": 1, "ft2": 0.09290304, "K": 1, "degC": 1, "degF": 1 / 1.8,
}  # fmt: skip


def only_stream(units=None, **fields):
    return plant_of({"units": units or {}, "streams": [{"name": "S", **fields}]}).streams[0]


@pytest.mark.parametrize("quantity", sorted(CHOICES.keys() - {"temperature", "pressure"}))
def test_every_unit_is_worth_what_its_name_says(quantity):
    for name in CHOICES[quantity]:
        top, *below = (SIZES[part] for part in name.split("/"))
        worth = top / np.prod(below) / (3600 if quantity == "energy" else 1)
        units = Units({quantity: name})
        assert units.to_engine(1, quantity) == pytest.approx(worth, rel=1e-6), name
        assert units.from_engine(worth, quantity) == pytest.approx(1, rel=1e-6), name


@pytest.mark.parametrize(
    ("name", "reading"),
    {"bar": 4.01325, "barg": 3, "kPa": 401.325, "MPa": 0.401325, "psia": 58.20727, "psig": 43.51132}.items(),
)
def test_pressures_are_gauge_or_absolute(name, reading):
    units = Units({"pressure": name})
    assert units.to_engine(reading, "pressure") == pytest.approx(401.325)
    assert units.from_engine(401.325, "pressure") == pytest.approx(reading)


@pytest.mark.parametrize(("scale", "boiling", "step"), [("degC", 100, 5), ("K", 373.15, 5), ("degF", 212, 9)])
def test_temperatures_and_their_differences(scale, boiling, step):
    plant = plant_of(
        document(stream("S", boiling, boiling + step, 1), dt_min=step, units={"temperature": scale})
    )
    (only,) = plant.streams
    assert (only.t_supply, only.t_target, plant.dt_min, only.duty) == pytest.approx((100, 105, 5, step))


def test_results_repeat_the_units_with_their_defaults():
    assert run("targeting", example("four-streams"))["units"] == {
        "temperature": "degC",
        "power": "MW",
        "heat_capacity_flow": "MW/K",
        "mass_flow": "kg/s",
        "specific_heat": "kJ/kg/K",
        "htc": "kW/m2/K",
        "area": "m2",
        "energy": "MWh",
        "pressure": "bar",
    }


def test_one_plant_in_us_units_costs_the_same():
    def plant(reading, degree, power, htc, area, /, **units):
        film = {"htc": 0.5 / htc, "fouling": 0.2 * htc}
        return document(
            stream("H", reading(150), reading(50), 20 / power * degree, **film),
            stream("C", reading(60), reading(170), 30 / power * degree, dt_contribution=8 / degree, **film),
            dt_min=10 / degree,
            units=units,
            utilities=[
                utility("steam", "hot", reading(200), annual_price=90 * power, **film),
                utility("water", "cold", reading(10), reading(20), price=2 * power / 1e3, **film),
            ],
            costs={
                "annual_factor": 0.2,
                "laws": [{"per_area": 900 * area**0.7, "exponent": 0.7, "per_duty": 3 * power}],
            },
        )

    metric = plant(lambda t: t, 1, 1, 1, 1, energy="kWh")
    us = plant(
        lambda t: 1.8 * t + 32, 1 / 1.8, 293.07107, 5.678263e-3, 0.09290304,
        temperature="degF", power="MMBtu/h", htc="Btu/h/ft2/degF", area="ft2", energy="MMBtu",
    )  # fmt: skip
    one, other = run("targeting", metric), run("targeting", us)
    assert other["total_annual_cost"] == pytest.approx(one["total_annual_cost"], rel=1e-6)
    assert other["area"] * 0.09290304 == pytest.approx(one["area"], rel=1e-6)
    assert other["pinches"][0]["hot"] == pytest.approx(1.8 * one["pinches"][0]["hot"] + 32)


@pytest.mark.parametrize(
    "heat",
    [
        {"duty": 200},
        {"heat_capacity_flow": 2},
        {"mass_flow": 0.5, "specific_heat": 4},
        {"mass_flow": 0.5, "specific_heat": [4]},
        {"duty": 200, "heat_capacity_flow": 2.001},
    ],
)
def test_the_ways_to_give_heat_agree(heat):
    only = only_stream(t_supply=150, t_target=50, **heat)
    assert (only.kind, only.duty, len(only.segments)) == ("hot", pytest.approx(200), 1)


def test_segments_share_their_streams_flow_and_may_be_isothermal():
    parts = [{"t_target": 100, "specific_heat": 4}, {"t_target": 100, "duty": 900, "htc": 5}]
    only = only_stream(t_supply=20, mass_flow=2, htc=1, segments=parts)
    assert [(part.t_target, part.duty, only.htc_of(part)) for part in only.segments] == [
        (100, 640, 1),
        (100, 900, 5),
    ]


@pytest.mark.parametrize(("scale", "ends"), [("degC", (20, 300)), ("K", (600, 300)), ("degF", (70, 500))])
def test_a_polynomial_is_in_the_documents_temperature_and_followed_closely(scale, ends):
    units = {"temperature": scale, "specific_heat": f"kJ/kg/{scale}"}
    only = only_stream(
        units, t_supply=ends[0], t_target=ends[1], mass_flow=3, specific_heat=[1.5, 4e-3, 2e-6]
    )
    readings = np.linspace(*ends, 2001)
    enthalpy = 3 * (1.5 * readings + 2e-3 * readings**2 + 2e-6 / 3 * readings**3)
    heat = np.abs(enthalpy - enthalpy[0])
    assert only.duty == pytest.approx(heat[-1], rel=1e-12)
    corners = [only.t_supply, *(part.t_target for part in only.segments)]
    followed = np.interp(heat, np.cumsum([0, *(part.duty for part in only.segments)]), corners)
    assert np.abs(followed - Units(units).to_engine(readings, "temperature")).max() < 1.05e-3


@pytest.mark.parametrize(
    ("price", "annual"),
    [
        ({"annual_price": 70}, 70),
        ({"price": 25}, 200),
        ({"price_per_tonne": 10, "specific_enthalpy": 1800}, 160),
        ({"price_per_tonne": 10}, 288_000 / 2256.5),
    ],
)
def test_prices_become_a_price_for_a_kilowatt_year(price, annual):
    plant = plant_of(
        {"utilities": [utility("steam", "hot", 100, **price)], "costs": {"hours_per_year": 8000}}
    )
    assert plant.utilities[0].annual_price == pytest.approx(annual, rel=1e-4)


def test_assumed_hours_are_said():
    result = run(
        "targeting", document(stream("C", 20, 30, 100), utilities=[utility("steam", "hot", 100, price=1)])
    )
    assert result["annual_operating_cost"] == 8760
    assert "8760 hours" in result["warnings"][0]


@pytest.mark.parametrize(("rate", "factor"), [(0.11, 0.139065), (0, 1 / 15)])
def test_interest_and_years_give_the_annual_factor(rate, factor):
    assert plant_of({"costs": {"interest_rate": rate, "years": 15}}).costs.annual_factor == pytest.approx(
        factor, rel=1e-5
    )


def test_dt_min_may_be_left_out_if_every_stream_has_its_share():
    plant = {
        "streams": [stream("H", 150, 50, 1, dt_contribution=3), stream("C", 50, 150, 1, dt_contribution=4)]
    }
    assert run("targeting", plant)["hot_utility"] == 7
