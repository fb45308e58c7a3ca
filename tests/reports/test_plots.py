"""Every picture is drawn, is right, and keeps its labels apart."""

import re
import struct
import subprocess
import sys
import xml.etree.ElementTree as ET
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest

from schemas.analyses import ANALYSES
from service.plots import plots_of, render_plot
from service.plots.canvas import spread
from service.plots.targets import pinch_heat, pockets, points_of, utility_lines
from tests.reports.looking import look_at
from tests.reports.studies import AWKWARD_NAMES, many_streams, pinch_design, renamed, study_of, usual
from tests.support import ROOT, example

EXPECTED = {
    "targeting": "composite-curves grand-composite-curve shifted-composite-curves balanced-composite-curves "
    "heat-cascade",
    "supertargeting": "cost-against-dt-min targets-against-dt-min",
    "evaluation": "grid-diagram profiles-3 exchanger-33",
    "synthesis": "grid-diagram composite-curves grand-composite-curve",
    "lp": "matches marginal-cost evaporator-1",
    "evaporation": "evaporator-1",
    "flexibility": "allowed-ranges",
    "total-site": "site-profiles site-utility-grand-composite-curve",
    "cogeneration": "steam-system matches",
    "economics": "cash-flow sensitivity-2",
    "heat-pumps": "heat-pumps",
    "sugar-mill": "steam-against-sugar-share bleeds-against-sugar-share case-5-evaporator-1",
}


def words_in(svg):
    return [element.text for element in ET.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_plots_of_each_example_have_no_label_out_of_place(analysis):
    study = usual(analysis)
    titles = dict(plots_of(study))
    assert len(titles) == len(plots_of(study))
    for name in EXPECTED[analysis].split():
        words, flaws = look_at(study, name)
        assert titles[name] in words
        assert flaws == [], name


def test_the_curves_carry_the_targets_in_the_users_units():
    words = words_in(render_plot(usual("targeting"), "composite-curves", "svg"))
    assert {"7.5 MW", "10 MW", "51.5 MW", "150 / 140 °C", "Enthalpy (MW)"} <= set(words)


@pytest.mark.parametrize("stem", ["four-streams", "ethanol-distillery", "sugar-mill-today"])
def test_the_pinch_is_marked_where_the_shifted_curves_touch(stem):
    result = study_of("targeting", example(stem)).result
    pinch = result["pinches"][0]
    for kind in ("hot", "cold"):
        curve = points_of(result["curves"][f"shifted_{kind}_composite"])
        assert np.interp(pinch_heat(result, pinch), *curve) == pytest.approx(pinch["shifted"])


def test_pockets_close_on_the_curve():
    heat, temperature = points_of(usual("targeting").result["curves"]["grand_composite"])
    mouths = [(*outline[0], *outline[-1]) for outline in pockets(heat, temperature)]
    assert np.allclose(mouths, [(10, 25, 10, 95), (7.5, 245, 7.5, 225), (3, 195, 3, 175)])


def test_steam_within_a_flue_gass_range_is_a_step_in_its_line():
    flue = {"kind": "hot", "shifted_supply": 400, "shifted_target": 200, "duty": 100}
    steam = {"kind": "hot", "shifted_supply": 250, "shifted_target": 250, "duty": 30}
    glide, level = (np.transpose(line).tolist() for line in utility_lines([flue, steam]))
    assert glide == [[0, 200], [25, 250], [55, 250], [130, 400]]
    assert level == [[25, 250], [55, 250]]


def test_labels_are_spread_in_order_and_within_bounds():
    assert spread([5, 5.2, 0.1, 0], gap=1, low=0, high=10) == pytest.approx([4.6, 5.6, 1, 0])
    assert spread([1, 1, 1], gap=5, low=0, high=2) == pytest.approx([0, 1, 2])


@pytest.mark.parametrize(
    "streams",
    [
        [{"name": "only", "t_supply": 100, "t_target": 50, "duty": 5}],
        [{"name": "only", "t_supply": 100, "t_target": 100, "kind": "cold", "duty": 4.4e9}],
        many_streams(300)["streams"],
        [
            {"name": f"{start} to {end}", "t_supply": start, "t_target": end, "duty": 5}
            for low in range(100, 280, 20)
            for start, end in ((low, low + 10), (low + 10, low))
        ],
    ],
    ids=["one hot stream", "one huge phase change", "many streams", "nine pinches"],
)
def test_odd_plants_are_drawn_cleanly(streams):
    study = study_of("targeting", {"dt_min": 10, "streams": streams})
    for name in ("composite-curves", "grand-composite-curve", "heat-cascade"):
        words, flaws = look_at(study, name)
        assert flaws == [] and len(words) < 150, name


@pytest.mark.parametrize("order", ["backward", "parallel", [2, 3, 1]])
def test_a_train_is_drawn_for_any_feed_order(order):
    document = example("triple-effect-sugar")
    document["evaporators"][0] |= {"feed_order": order, "compress_to": 80, "recover_last_vapour": True}
    words, flaws = look_at(study_of("evaporation", document), "evaporator-1")
    assert flaws == [] and {"Feed 22,680", "Product 4,536", "at 80 °C"} <= set(words)


def test_the_fitted_law_is_drawn_with_its_equation():
    words, flaws = look_at(study_of("economics", example("dimethyl-ether")), "cost-law")
    assert flaws == [] and any("× area^0.35" in word for word in words)


@pytest.mark.filterwarnings("error")
def test_names_stay_text_and_raise_no_warning(caplog):
    names = dict(zip(["H2", "H4", "C1", "A", "C3", "steam"], AWKWARD_NAMES, strict=True))
    study = study_of("evaluation", renamed(pinch_design(), names))
    assert all(re.fullmatch("[a-z0-9-]+", name) for name, _ in plots_of(study))
    svg = render_plot(study, "grid-diagram", "svg")
    assert {AWKWARD_NAMES[0], AWKWARD_NAMES[2], f"1 = {AWKWARD_NAMES[3]}"} <= set(words_in(svg))
    assert b"<script" not in svg
    assert render_plot(study, "exchanger-2", "png").startswith(b"\x89PNG")
    assert look_at(study, "grid-diagram")[1] == []
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize("cap", [100_000, 600])
def test_a_png_keeps_under_its_pixel_cap_however_small_its_type_becomes(monkeypatch, cap):
    monkeypatch.setattr("service.plots.style.MOST_PIXELS", cap)
    width, height = struct.unpack(">II", render_plot(usual("targeting"), "heat-cascade", "png")[16:24])
    assert 0.9 * cap < width * height <= cap


@pytest.mark.parametrize(("name", "file_format"), [("grid-diagram", "svg"), ("heat-cascade", "pdf")])
def test_an_unknown_plot_or_format_is_a_key_error(name, file_format):
    with pytest.raises(KeyError):
        render_plot(usual("targeting"), name, file_format)


def test_threads_draw_the_same_bytes_and_leave_matplotlibs_settings_alone():
    study = usual("targeting")
    alone = render_plot(study, "heat-cascade", "svg")
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: render_plot(study, "heat-cascade", "svg"), range(4))) == {alone}
        assert (matplotlib.rcParams["font.size"], matplotlib.rcParams["svg.fonttype"]) == (30, "path")


def test_only_drawing_loads_matplotlib_and_nothing_loads_pyplot():
    script = """
import sys
from service.plots import plots_of, render_plot
from service.reports import summary_text, workbook
from tests.reports.studies import usual
study = usual("evaporation")
plots_of(study), summary_text(study), workbook(study)
assert "matplotlib" not in sys.modules
render_plot(study, "evaporator-1", "svg")
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)
