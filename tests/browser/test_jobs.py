import json
import re

import pytest
from playwright.sync_api import expect

from tests.heat_pumps.plants import column
from tests.servers import Server
from tests.support import example
from tests.tables.editing import filled_in

pytestmark = pytest.mark.browser

TABLE = "Corrente;Te (°C);Ts (°C);CP (MW/°C)\nC1;20;180;0,2\nH2;250;40;0,15\nC3;140;230;0,3\nH4;200;80;0,25\n"
KEY = "a-key-for-the-tests-0123456789"


def test_from_a_file_to_a_report_and_back_to_it_later(visit, server):
    user = visit(server.url)
    user.choose_file("Usina.csv", TABLE.encode("cp1252"))
    expect(user.page.locator("#notice")).to_contain_text("set to 10 K")
    user.button("Run").click()
    expect(user.report).to_contain_text("minimum hot utility is 7.5 MW")
    expect(user.report).to_contain_text("read as cp1252")
    # The report's own styles and pictures get past the frame's policy, and the frame is as tall as they are.
    expect(user.report.locator(".headline")).to_have_css("display", "grid")
    assert user.report.locator("img").first.evaluate("image => image.decode().then(() => image.naturalWidth)")
    assert user.page.locator("iframe").bounding_box()["height"] > 1500
    assert b"7.5 MW" in user.download("Report")
    later = user.page.context.new_page()
    later.route("**/report.html", lambda route: route.abort())
    later.goto(user.page.url.partition("#")[0])
    later.get_by_role("button", name=re.compile("^Targeting: Usina")).click()
    expect(later.locator("#report")).to_contain_text("The report could not be drawn.")
    later.get_by_role("button", name="Edit its plant").click()
    expect(later.get_by_label("CP, stream 2", exact=True)).to_have_value("0.15")
    later.once("dialog", lambda question: question.accept())
    later.get_by_role("button", name="Delete Targeting: Usina").click()
    expect(later.locator("#jobs")).not_to_contain_text("Usina")
    expect(later.locator("#job")).to_be_hidden()


def test_pasted_cells_that_are_ambiguous_are_asked_about(user):
    user.wait_until_started()
    user.paste(user.page.locator("body"), "Name\tTin (°F)\tTout (°F)\tDuty (kW)\nfeed\t60\t180\t1.200\n")
    user.page.get_by_label("This may be 1.2 or 1200").select_option("comma")
    user.button("Read it again").click()
    expect(user.figure("Minimum hot utility")).to_have_text("1,200 kW")
    expect(user.field("ΔTmin")).to_have_value("18")


def test_the_template_can_be_dropped_on_the_page(user):
    user.wait_until_started()
    files = user.page.evaluate_handle(
        """bytes => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(bytes)], "Mine.xlsx"));
          return transfer;
        }""",
        list(filled_in(user.download("Download the template"))),
    )
    user.page.dispatch_event("header", "drop", {"dataTransfer": files})
    expect(user.page.locator("#plant-name")).to_have_text("Mine")
    expect(user.page.get_by_role("img", name="Grand composite curve")).to_be_visible()


def test_each_analysis_runs_with_its_options(user):
    def run(stem, analysis, options):
        user.open_example(example(stem)["name"])
        user.choose_analysis(analysis)
        for label, text in options.items():
            user.field(label).fill(text)
        user.button("Run").click()
        expect(user.page.locator("#job-title")).to_contain_text(analysis)
        user.button("Open…").click()
        return json.loads(user.download("Result as JSON"))

    points = run("four-streams-costed", "Supertargeting", {"ΔTmin values (K)": "8, 12"})["points"]
    assert [point["dt_min"] for point in points] == [8, 12]
    assert run("four-streams", "Linear programme", {"Time limit (s)": "20"})["hot_utility"] == 7.5
    assert len(run("triple-effect-sugar", "Evaporation", {})["evaporators"][0]["effects"]) == 3
    assert run("uncertain-inlets", "Flexibility", {})["index"] == 0.5
    user.tab("Uncertainties")
    expect(user.page.locator("#sheet option:checked").first).to_have_text("Supply")
    payback = run("fat-bleaching", "Economics", {})["alternatives"][0]["payback_years"]
    assert payback == pytest.approx(0.35, abs=0.005)
    assert len(run("sugar-mill", "Sugar mill", {"Sugar shares": "0.55"})["cases"]) == 1
    user.button("Plant at sugar share 0.55").click()
    expect(user.page.get_by_role("tab", name="Evaporators")).to_be_visible()


def test_a_heat_pump_is_placed_and_taken_on_to_synthesis(user):
    user.open(column())
    user.choose_analysis("Heat pumps")
    user.button("Run").click()
    user.button("Design the network").click()
    user.tab("Heat pumps")
    expect(user.page.get_by_role("radio", name="Synthesis", exact=True)).to_be_checked()
    expect(user.figure("Hot utility")).to_have_text("0 kW")


def test_a_search_is_watched_cancelled_and_taken_on_to_evaluation(user):
    user.open(example("four-streams-costed"))
    user.choose_analysis("Synthesis")
    user.field("Objective").select_option("cost")
    user.field("Time limit (s)").fill("900")
    user.button("Run").click()
    expect(user.page.locator("#best-cost")).to_contain_text("Best so far", timeout=300_000)
    user.page.reload()
    user.button("Cancel").click()
    expect(user.page.locator("#job-status")).to_contain_text("the best that it had found")
    design = json.loads(user.download("Result as JSON"))
    user.button("Evaluate this network").click()
    expect(user.page.locator("#job-title")).to_contain_text("Evaluation")
    assert user.plant()["network"] == design["network"]
    totals = json.loads(user.download("Result as JSON"))["totals"]
    assert totals["total_annual_cost"] == pytest.approx(design["totals"]["total_annual_cost"])


def test_a_job_is_awaited_through_an_outage(user):
    def still_running(route):
        job = route.fetch().json()
        route.fulfill(status=202, json=job | {"status": "running", "result": None})

    user.page.route("**/v1/targeting", still_running)
    user.page.route(
        "**/v1/jobs/*", lambda route: route.abort() if route.request.method == "GET" else route.fallback()
    )
    user.open(example("four-streams"))
    user.button("Run").click()
    expect(user.page.locator("#job-status")).to_have_text("The server does not answer. Trying again…")
    user.page.unroute("**/v1/jobs/*")
    assert json.loads(user.download("Result as JSON"))["hot_utility"] == 7.5


def test_names_stay_text_and_a_refusal_is_shown(user):
    markup = "<img src=x onerror=alert(1)>"
    plant = example("four-streams", name=markup, dt_min=20)
    plant["streams"][2]["name"] = markup
    user.open(plant)
    user.button("Run").click()
    for place in ("#plant-name", "#preview-trouble", "#job-title", "#job-error", "#jobs"):
        expect(user.page.locator(place)).to_contain_text(markup)
    expect(user.page.locator("main img")).to_have_count(0)


def test_the_page_runs_no_inline_script(user):
    user.page.evaluate("document.body.insertAdjacentHTML('beforeend', '<p id=probe onclick=this.remove()>x')")
    user.page.locator("#probe").click()
    expect(user.page.locator("#probe")).to_be_visible()
    assert "Content Security Policy" in user.mishaps.pop()


def test_with_keys_on_everything_is_fetched_with_the_key(visit, tmp_path):
    with Server(tmp_path, "serve", "--data-dir", tmp_path / "data", "--workers", 1, api_keys=KEY) as server:
        user = visit(server.url)
        for key in ("mistyped", KEY):
            user.field("API key").fill(key)
            user.page.keyboard.press("Enter")
            if key != KEY:
                expect(user.page.get_by_role("alert")).to_contain_text("did not accept")
        user.open_example(example("four-streams")["name"])
        user.button("Run").click()
        expect(user.report).to_contain_text("7.5 MW")
        assert user.download("Workbook").startswith(b"PK")
        user.page.get_by_text("Download plots").click()
        assert b"<svg" in user.download("Composite curves as SVG")
        assert user.download("Composite curves as PNG").startswith(b"\x89PNG")
        user.button("Forget key").click()
        expect(user.field("API key")).to_be_visible()
        assert KEY not in server.output
