import pytest

from schemas.limits import IMPORT_BYTES
from tests.tables.editing import filled_in
from tests.tables.files import HEADER, PLANT, ROWS, workbook

PASTED = "\r\n".join("\t".join(map(str, row)) for row in [HEADER, *ROWS]).encode()


@pytest.mark.parametrize(
    "content_type", ["text/csv", "application/x-www-form-urlencoded", "application/json"]
)
def test_the_format_is_told_from_the_bytes(server, content_type):
    reply = server.post("/v1/imports", data=PASTED, headers={"Content-Type": content_type})
    assert reply.json()["plant"] == PLANT
    assert reply.json()["warnings"] == ["The file gives no `dt_min`; add it before an analysis."]


def test_a_question_is_answered_in_the_query_and_the_answer_opens_as_its_plant(server):
    data = b"Stream,Ts,Tt,m (kg/s),Cp\nA,150,60,2,4.18"
    refusal = server.post("/v1/imports", data=data)
    [question] = refusal.json()["questions"]
    assert (refusal.status_code, question["id"]) == (422, "column-E")
    assert "specific_heat" in question["choices"]
    reply = server.post("/v1/imports?answer=column-E:specific_heat", data=data)
    [table] = reply.json()["reading"]["sheets"][0]["tables"]
    assert [column["role"] for column in table["columns"]][-2:] == ["mass_flow", "specific_heat"]
    assert [row["role"] for row in table["rows"]] == ["header", "hot_stream"]
    assert server.post("/v1/imports", data=reply.content).json()["plant"] == reply.json()["plant"]


def test_a_form_with_a_workbook_and_a_table_of_utilities(server):
    files = [
        ("file", ("a.csv", workbook({"Data": [HEADER, *ROWS]}))),
        ("file", ("b", b"Utility,Ts,Tt\nCW,20,30")),
    ]
    plant = server.post("/v1/imports", files=files).json()["plant"]
    assert (plant["streams"], plant["utilities"][0]["name"]) == (PLANT["streams"], "CW")


def test_from_the_template_to_targets(server):
    template = server.get("/v1/imports/template.xlsx")
    assert "pinchworks-template.xlsx" in template.headers["Content-Disposition"]
    plant = server.post("/v1/imports", data=filled_in(template.content)).json()["plant"]
    assert server.run("targeting", plant)["result"]["hot_utility"] == pytest.approx(7500)


def test_a_fault_has_its_cell_and_an_option_mends_it(server):
    data = b"Stream;Ts;Tt;Q\nA;150;60;1.200"
    reply = server.post("/v1/imports", data=data)
    [fault] = reply.json()["errors"]
    assert (reply.status_code, fault["pointer"], fault["row"], fault["column"]) == (422, "", 2, "D")
    assert (
        server.post("/v1/imports?decimal_mark=comma", data=data).json()["plant"]["streams"][0]["duty"] == 1200
    )
    assert (
        server.post("/v1/imports?decimal_mark=dot", data=data).json()["errors"][0]["parameter"]
        == "decimal_mark"
    )


@pytest.mark.parametrize(
    ("request_parts", "status"),
    [
        ({"data": b""}, 422),
        ({"data": PASTED, "headers": {"Content-Type": "multipart/form-data"}}, 400),
        ({"data": PASTED, "headers": {"Content-Type": "multipart/form-data; boundary=x"}}, 400),
        ({"files": {"note": (None, "no file")}}, 400),
        ({"files": {"file": ("a", PASTED), "sheet": (None, "Data")}}, 400),
        ({"files": [("file", ("a", PASTED))] * 11}, 413),
        ({"data": iter([b"x" * IMPORT_BYTES, b"x"])}, 413),
    ],
)
def test_bad_requests(server, request_parts, status):
    reply = server.post("/v1/imports", **request_parts)
    assert (reply.status_code, reply.headers["Content-Type"]) == (status, "application/problem+json")
