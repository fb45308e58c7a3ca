"""Fluids from Python, in reports, and over HTTP."""

from dataclasses import replace

import pytest

import pinchworks as pw
from service.reports import html_report
from tests.support import example

SOFT_WATER = {"fluid": "water", "t_supply": 20, "t_target": 60, "t_target_min": 25, "price_per_tonne": 0.03}


def test_a_plant_of_classes_gives_the_same_result_as_its_document():
    document = example("dairy")
    document["utilities"][0] |= {"t_supply": 250, "t_target": 90}
    document["utilities"][1] |= SOFT_WATER
    plant = pw.build_plant(document)
    assert plant.streams[1].kind == "hot"
    expected = pw.analyse("targeting", document).result["annual_operating_cost"]
    assert pw.analyse("targeting", plant).result["annual_operating_cost"] == pytest.approx(expected)
    assert pw.find_targets(plant).annual_operating_cost == pytest.approx(expected)


def test_a_curve_that_no_document_can_hold_is_refused():
    steam = pw.steam_utility("steam", "hot", 1000, t_target=90)
    edited = replace(steam, segments=(pw.Segment(150, 2000), pw.Segment(90, 250)))
    with pytest.raises(pw.InvalidArgument, match="segments of utility 'steam'"):
        pw.analyse("targeting", pw.Plant([pw.Stream.linear("feed", 20, 80, 1)], 10, [edited]))


def test_a_report_shows_the_flows_and_the_outlet_that_was_chosen():
    study = pw.analyse("lp", example("dairy"))
    main, rest = html_report(study).split("<h2>Results in detail")
    for text in ("Soft targets", "62.0", "Streams by fluid", "humid air", "Utilities by fluid"):
        assert text in main
    assert "IAPWS-IF97" in rest
