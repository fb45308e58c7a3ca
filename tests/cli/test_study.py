"""Plants from data frames and from the model's classes, and what a study offers at the prompt."""

import dataclasses
import io
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

import pinchworks as pw
from schemas.analyses import ANALYSES
from service.client.conversion import as_json, document_of
from tests.reports.studies import pinch_design, usual
from tests.support import ROOT, example

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FRAME = pd.DataFrame(
    {"Name": ["=H", "C"], "Tin (°F)": [300, 60.125], "Tout (°F)": [50, 160], "CP (Btu/h/°F)": [2.125, 2]}
)


def test_a_data_frame_gives_the_plant_that_its_file_gives():
    file = ROOT / "examples" / "dairy-streams.csv"
    assert pw.load_plant(pd.read_csv(file)) | {"name": "dairy-streams"} == pw.load_plant(file)


@pytest.mark.parametrize(
    "frame",
    [FRAME, FRAME.set_index("Name"), FRAME.set_index("Name").rename_axis(None), FRAME.convert_dtypes()],
)
def test_a_data_frames_names_numbers_and_units_are_kept(frame):
    plant = pw.load_plant(frame, dt_min=18)
    assert plant["streams"][0] == {"name": "=H", "t_supply": 300, "t_target": 50, "heat_capacity_flow": 2.125}
    assert (plant["units"]["temperature"], plant["dt_min"]) == ("degF", 18)


@pytest.mark.parametrize("cell", [None, float("inf"), "1,500"])
def test_a_missing_or_doubtful_cell_of_a_data_frame_is_named(cell):
    with pytest.raises(pw.ClientError, match=r"row 3.*Tout"):
        pw.load_plant(FRAME.assign(**{"Tout (°F)": [50, cell]}))


def test_a_dict_is_merged_like_a_file_and_left_unchanged():
    steam = {"name": "steam", "kind": "hot", "t_supply": 200, "t_target": 200}
    part = {"units": {"temperature": "degC"}, "utilities": [steam]}
    assert pw.load_plant(FRAME, part)["utilities"][0]["t_supply"] == 392
    assert pw.load_plant(part, dt_min=5)["dt_min"] == 5
    assert "dt_min" not in part and steam["t_supply"] == 200


@pytest.mark.parametrize("wrong", ["plant.json", FRAME])
def test_analyse_says_how_to_load_what_is_not_a_plant(wrong):
    with pytest.raises(pw.InvalidArgument, match="load_plant"):
        pw.analyse("targeting", wrong)


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "examples").glob("*.json")))
def test_a_plant_is_unchanged_by_becoming_a_document(name):
    plant = dataclasses.replace(pw.build_plant(example(name)), assumptions=())
    assert pw.build_plant(as_json(document_of(plant))) == plant


def test_a_plant_built_from_classes_is_checked_and_analysed_in_the_engines_units():
    streams = pw.StreamTable(["H", "C"], [150, 60], [50, 160], [2, 2])
    assert pw.analyse("targeting", pw.Plant(streams, dt_min=0)).result["hot_utility"] == 20
    with pytest.raises(pw.InvalidDocument, match="dt_min"):
        pw.analyse("targeting", pw.Plant(streams))
    with pytest.raises(pw.InvalidDocument, match="'H'"):
        pw.analyse("targeting", pw.Plant(streams, 10, [pw.Utility("H", "hot", 200, 200)]))


def test_build_plant_warns_of_a_missing_dt_min():
    document = {key: value for key, value in example("four-streams").items() if key != "dt_min"}
    with pytest.warns(UserWarning, match="dt_min"):
        assert pw.build_plant(document).dt_min == 0


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_study_has_a_short_repr_and_tables(analysis):
    study = usual(analysis)
    assert analysis in repr(study) and len(repr(study)) < 200
    assert study.tables and all(study.to_frame(name).columns.is_unique for name in study.tables)


def test_the_exchangers_frame_has_the_four_temperatures_and_an_empty_table_its_columns():
    study = pw.analyse("evaluation", pinch_design())
    frame = study.to_frame("exchangers").set_index("name")
    ends = frame.loc["D", ["t_hot_in", "t_hot_out", "t_cold_in", "t_cold_out"]]
    assert ends.tolist() == [150, 80, 52.5, 140] and frame.attrs["units"]["duty"] == "kW"
    assert study.to_frame("violations").empty and "detail" in study.to_frame("violations")


def test_without_pandas_to_frame_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        usual("targeting").to_frame("pinches")


def test_an_unknown_plot_or_table_gets_the_choices():
    with pytest.raises(pw.InvalidArgument, match=r"grid-diagram.*composite-curves"):
        usual("targeting").plot("grid-diagram")
    with pytest.raises(pw.InvalidArgument, match="Did you mean 'pinches'"):
        usual("targeting").to_frame("pinchs")


def test_a_users_text_stays_text_in_a_notebook_and_in_a_saved_figure():
    document = example("four-streams", name="<script>$x_{$")
    document["utilities"] = [{"name": "$x_{$", "kind": "hot", "t_supply": 300, "t_target": 300}]
    study = pw.analyse("targeting", document)
    shown = study._repr_html_()
    assert "<script>" not in shown and "7.5 MW" in shown and shown.count("data:image/svg+xml") == 1
    figure = study.plot("grand-composite-curve")
    figure.savefig(io.BytesIO(), format="pdf")
    assert isinstance(figure, Figure) and "$x_{$" in figure._repr_svg_()
