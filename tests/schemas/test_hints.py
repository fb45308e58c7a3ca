"""Hints for fields that go by other names, and the warning for mixed units."""

import pytest

from tests.support import faults, plant_of, run

US = {"temperature": "degF", "power": "Btu/h", "mass_flow": "lb/h"}
WATER = {"name": "water", "t_supply": 60, "t_target": 160, "mass_flow": 1000, "specific_heat": 1}


@pytest.mark.parametrize(
    ("section", "field", "hint"),
    [
        ("streams", "Tin", "'t_supply'"),
        ("streams", "T_out", "'t_target'"),
        ("streams", "Tt", "'t_target'"),
        ("streams", "outlet_temperature", "'t_target'"),
        ("streams", "t_min", "'t_target_min'"),
        ("streams", "mCp", "'heat_capacity_flow'"),
        ("streams", "CP", "`heat_capacity_flow` for mass flow times specific heat"),
        ("streams", "heat_load", "'duty'"),
        ("streams", "flow", "'mass_flow'"),
        ("streams", "h", "'htc'"),
        ("streams", "dt_min", "'dt_contribution'"),
        ("streams", "latent_heat", "give the `duty`"),
        ("streams", "relative_humidity", "kg of dry air"),
        ("streams", "t_suply", "'t_supply'"),
        ("utilities", "latent_heat", "'specific_enthalpy'"),
        ("utilities", "return_temperature", "'t_target'"),
        ("utilities", "type", "'kind'"),
        ("utilities", "mass_flow", "are results"),
        ("utilities", "DTmin", "'dt_min'"),
    ],
)
def test_a_field_by_another_name_gets_the_hint_for_its_meaning(section, field, hint):
    assert hint in faults("targeting", {section: [{field: 1}]})[f"/{section}/0/{field}"]


def unit_warnings(units, *streams, **sections):
    notes = plant_of({"units": units, "streams": streams, **sections}).assumptions
    return [str(note).split("`")[1] for note in notes]


def test_an_si_default_among_us_units_is_pointed_out():
    assert unit_warnings(US, WATER) == ["units.specific_heat"]
    assert unit_warnings({"power": "MMBtu/h"}, {"name": "S", "t_supply": 60, "t_target": 160, "duty": 1}) == [
        "units.temperature"
    ]
    plain = {"name": "S", "t_supply": 60, "segments": [{"t_target": 90, "heat_capacity_flow": 2, "htc": 100}]}
    assert unit_warnings({"temperature": "degF"}, plain) == ["units.power", "units.htc"]
    steam = {"name": "steam", "kind": "hot", "pressure": 150}
    assert unit_warnings(US, utilities=[steam], costs={"laws": [{"per_area": 9}]}) == [
        "units.area",
        "units.pressure",
    ]


def test_units_that_were_chosen_are_not_questioned():
    assert not unit_warnings({}, WATER)
    assert not unit_warnings(US | {"specific_heat": "kJ/kg/K"}, WATER)
    document = {"units": US | {"specific_heat": "Btu/lb/degF"}, "dt_min": 20, "streams": [WATER]}
    assert run("targeting", document)["hot_utility"] == pytest.approx(100_000)
