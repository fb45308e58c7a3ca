"""What a file leaves open is settled by its own evidence, or refused at the cell."""

import pytest

from tests.tables.files import outcomes, read, refused, streams, targets, warned

DUTIES = "Stream,Ts,Tt,Duty (kW)\n"


@pytest.mark.parametrize(
    ("text", "cell", "words"),
    [
        ("Stream;Ts;Tt;Q\nA;150;60;1.200\nB;20;90;950", "D2", "1.2 or 1200"),
        (DUTIES + "A,150,60,1.200", "D2", "decimal_mark"),
        (DUTIES + 'A,150,60,"1,234"', "D2", "1.234 or 1234"),
        ("Stream;Ts;Tt;Q\nA;150,5;60.5;1.200", "D2", "1.2 or 1200"),
        (DUTIES + "A,150,60,12,5", "E2", "5 cells"),
        ("Stream,Ts,Tt,CP,h\nA,150,60,12,5,\nB,20,90,3,", "F2", "6 cells"),
        ("Stream,Ts,Tt,m (kg/s),Cp\nA,150,60,2,4.18", "E1", "a specific heat"),
        ("Stream,Ts,Tt,Cp\nA,150,60,4.18", "D1", "a specific heat"),
        ("Stream,Ts,Tt,Cp (kJ/kg.K)\nA,150,60,4.18", "D1", "mass flow"),
        ("Stream,Ts,Tt,Q (MBtu/h)\nA,150,60,4", "D1", "'MBtu/h' is not a unit"),
        ("Stream,Ts,Tt,Q\n,,,therm/h\nA,150,60,4", "D1", "'therm/h' is not a unit"),
        ("Stream,Ts,Tt,Q (kW) (x1000)\nA,150,60,4", "D1", "x1000"),
        ("Stream,Ts,Tt,Duty (kWh)\nA,150,60,4", "D1", "not a unit of `duty`"),
        ("Stream,Ts,Tt,Duty (kW)\n,°C,°C,MW\nA,150,60,4", "D2", "not the header's unit"),
        ("Stream,Ts (°F),Tt (°F),Duty\nA,150,60,4", "D1", "unit is not clear"),
        ("Stream,Ts,Tt,Duty (Btu/h)\nA,150,60,4", "B1", "unit is not clear"),
        ("Stream,Ts,Tt,Flow,Cp (kJ/kg/K)\nA,150,60,36000,4", "D1", "unit is not clear"),
        ("Stream,Unit,Ts,Tt,Duty\nA,MW,150,60,4", "B2", "not beside"),
        ("Stream,Ts,Tt,CP,h\nA,150,60,4,800", "E1", "unit is not clear"),
        ("Utility,Ts,Tt,Price\nCW,20,30,5", "D1", "unit is not clear"),
        ("Stream,Ts,Te,CP\nOil,150,60,2", "B1", "Te the end"),
        ("Stream,Tin,Ts,Tout,CP\nA,150,100,60,2", "C1", "inlet or the outlet"),
        ("Stream,Ts*,Tt*,CP\nA,150,60,2", "B1", "inlet temperature"),
        ("Stream,Ts,Tt,Notes\nA,150,60,2", "D1", "headed as the heat"),
        ("Stream,Ts,Tt,Q (kW),Q (MW)\nA,150,60,2540,3", "E2", "Differs from"),
        ("Stream,Ts,Tt,CP,Q\nA,160,60,2.0,220", "E2", "220 kW"),
        ("Stream,Kind,Ts,Tt,CP\nA,cold,150,60,2", "B2", "falls"),
        (DUTIES + "A,100,100,50", "C2", "hot or cold"),
        ("Stream,Kind,Ts,Tt,CP\nA,hot,100,100,50", "E2", "needs a duty"),
        (DUTIES + "A,150,60,-5\nB,20,90,4\nC,140,50,-3\nD,130,40,2", "D5", "sign"),
        (DUTIES + "A,150,60,5\nB,20,90,4\nC,100,100,-3", "C4", "hot or cold"),
        (DUTIES + "A,150,100,5\nA,99,50,4", "B3", "does not start where"),
        (DUTIES + "A,150,100,5\nA,100,120,4", "C3", "turns back"),
        (DUTIES + "A,150,100,5\nB,20,90,4\nA,100,50,4", "A4", "already the name in row 2"),
        (DUTIES + "A,150,60,5\nB,20,90,4\n,,,77", "B4", "missing"),
        (DUTIES + "A,150,60,5\nTotal condenser,,,4", "B3", "missing"),
        (DUTIES + "A,150,60,5\nB,20,90,4\nAverage,85,75,4.5", "A4", "summary"),
        (DUTIES + "A,150,60,5\n# B,20,90,4", "A3", "commented out"),
        (DUTIES + "A,150,60,5\nB;20;90;4", "B3", "missing"),
        (DUTIES + "A,150,60,5\nB,tbd,tbd,", "B3", "not a number"),
        (DUTIES + "A,150,60,5\nProduct,200,199,", "D3", "hot utility"),
        ("dt_min,10\n" + DUTIES + "A,150,60,5\ndt_min,20", "B4", "differs"),
        ("Stream,Ts,Tt,CP,ΔTmin\nA,150,60,5,10\nB,20,90,4,20", "E3", "ΔTcont"),
        ("Utility,Ts,Tt,Price\nCW,20,30,5 $/MWh\nOil,300,250,9 €/MWh", "D3", "one currency"),
    ],
)
def test_refused_at_the_cell(text, cell, words):
    assert words in refused(text)[cell]


def test_every_fault_is_listed_and_the_schemas_are_at_their_cells():
    found = refused(
        "Stream,Ts,Tt,CP,h\nA,about 150,60,2,1\nB,20,,3,1\nC,90,50,1,1\nC,50,-300,1,1\nD,1,2,3,-1"
    )
    assert list(found) == ["B2", "C3", "C5", "E6"]
    assert found["C5"] == "Row 5, column C (Tt): -300.0 degC is below absolute zero."


@pytest.mark.parametrize(
    ("text", "duty", "reason"),
    [
        ("Stream;Ts;Tt;Q\nA;150,5;60;1.200", 1200, "other figures"),
        ("Stream;Ts;Tt;Q\nA;150.5;60;1.200", 1.2, "other figures"),
        ("Stream;Ts;Tt;Q\nA;150.000;60.000;1.200", 1.2, "no sense otherwise"),
        (DUTIES + "A,150,60,2.345", 2.345, "commas separate"),
    ],
)
def test_the_decimal_mark_from_evidence(text, duty, reason):
    assert streams(text)[0]["duty"] == duty
    assert reason in warned(text)


def test_the_decimal_mark_from_the_heat_balance():
    assert "decimal comma" in warned("Stream;Ts;Tt;CP;Q\nA;160;60;12;1.200")


def test_the_decimal_mark_as_an_option():
    text = "Stream;Ts;Tt;Q\nA;150;60;1.200"
    assert [streams(text, decimal_mark=mark)[0]["duty"] for mark in ("point", "comma")] == [1.2, 1200]
    assert "D3" in refused(text + "\nB;20;90;2.5", decimal_mark="comma")


def test_ts_is_the_outlet_beside_te():
    assert streams("Corrente;Ts;Te;CP\nA;60;150;2")[0]["t_supply"] == 150
    assert "saída" in warned("Corrente;Te;Ts;CP\nA;150;60;2")


@pytest.mark.parametrize(
    ("duty", "heat"), [(800, {"mass_flow": 2, "specific_heat": 4}), (400, {"heat_capacity_flow": 4})]
)
def test_a_duty_tells_what_cp_is(duty, heat):
    assert streams(f"Stream,Ts,Tt,m (kg/s),Cp,Q (kW)\nA,160,60,2,4,{duty}")[0].items() >= heat.items()


def test_of_two_heats_that_agree_to_rounding_the_more_exact_is_kept():
    text = "Stream,Ts,Tt,CP (MW/K),Q (MW)\nA,130,28,0.27,27.31\nB,130,30,0.26774,27"
    first, second = streams(text)
    assert (first["duty"], second["heat_capacity_flow"]) == (27.31, 0.26774)
    assert "only to rounding" in warned(text)


@pytest.mark.parametrize(("hot", "cold"), [("-", ""), ("", "-")])
def test_either_sign_convention_tells_an_isothermal_rows_kind(hot, cold):
    found = streams(DUTIES + f"A,150,60,{hot}5\nB,20,90,{cold}4\nC,100,100,{hot}3\nD,80,80,{cold}2")
    assert [(stream.get("kind"), stream["duty"]) for stream in found] == [
        (None, 5),
        (None, 4),
        ("hot", 3),
        ("cold", 2),
    ]


def test_headings_tell_kinds_and_utilities():
    plant = read(DUTIES + "Hot streams\nV,100,100,5\nCold streams\nR,90,90,2\nUtilities\nCW,20,30,").plant
    assert [side["kind"] for side in plant["streams"] + plant["utilities"]] == ["hot", "cold", "cold"]
    assert "C4" in refused("Hot streams\n" + DUTIES + "A,20,90,1\nV,100,100,5")


@pytest.mark.parametrize(
    "total",
    ["Total,,,9", "TOTAL:,,,12", "Soma,-,-,9", ",,,9", ",,,1", "Total,170,150,9", ",170,150,9", ",150,20,9"],
)
def test_totals_are_left_out(total):
    text = DUTIES + f"A,150,60,5\nB,20,90,4\n{total}"
    assert len(streams(text)) == 2
    assert "Row 4: Left out as a total" in warned(text)


def test_a_stream_may_be_called_total_something():
    assert streams(DUTIES + "A,150,60,5\nB,20,90,4\nTotal reflux,80,70,9")[2]["name"] == "Total reflux"


def test_what_is_left_out_is_said():
    text = "Stream,Ts,Tt,Q,Active,Owner\nA,150,60,5,yes,x\nB,20,90,0,yes\nC,20,90,4,no\nSee the P&ID"
    assert [stream["name"] for stream in streams(text)] == ["A"]
    for words in (
        "Row 3: Left out, having no duty",
        "Row 4: Left out",
        "Row 5: Left out",
        "'Owner'",
        "no `dt_min`",
    ):
        assert words in warned(text)


def test_segments_with_a_phase_change():
    text = "Stream,Ts,Tt,CP,Duty,h\nV,120,100,2,,0.1\nV,100,100,#DIV/0!,900,5\n,100,40,4,240,1"
    assert streams(text) == [
        {
            "name": "V",
            "t_supply": 120,
            "segments": [
                {"t_target": 100, "heat_capacity_flow": 2, "htc": 0.1},
                {"t_target": 100, "duty": 900, "htc": 5},
                {"t_target": 40, "heat_capacity_flow": 4, "htc": 1},
            ],
        }
    ]


def test_latent_heat_times_mass_flow():
    assert (
        streams("Stream,Kind,Ts,Tt,Flow (t/h),Latent heat (kJ/kg)\nV,hot,100,100,3.6,2257")[0]["duty"] == 2257
    )


@pytest.mark.parametrize(
    "setting",
    [
        "ΔTmin,12",
        "DT min (°C):,12",
        "dt_min,12,K",
        "Case 1 (ΔTmin = 12 °C)",
        "Minimum approach: 12",
        "ΔTmin\n12",
    ],
)
def test_dt_min_above_or_below_the_table(setting):
    table = DUTIES + "A,150,60,5"
    assert read(f"{setting}\n{table}").plant["dt_min"] == read(f"{table}\n\n{setting}").plant["dt_min"] == 12


def test_prices_and_cost_laws_keep_their_worth():
    plant = read(
        DUTIES + "A,150,60,5\n"
        "Utility,Kind,T (°C),Price\nLP,hot,150,20 $/t\nHP,hot,250,10 $/GJ\nOil,hot,300,0.05 $/kWh\n"
        "Fixed cost ($),Cost per area ($/ft2),Exponent\n100,50,0.5"
    ).plant
    assert plant["units"] == {"energy": "GJ"}
    prices = [utility.get("price") or utility["price_per_tonne"] for utility in plant["utilities"]]
    assert prices == pytest.approx([20, 10, 0.05 / 0.0036])
    assert plant["costs"]["laws"][0]["per_area"] == pytest.approx(50 / 0.3048)


@pytest.mark.parametrize(
    ("header", "power"),
    [
        ("Stream,Ts,Tt,Q\n,,,x1000\n,°C,°C,kcal/h", 3),
        ("Stream,Ts,Tt,Q (kcal/h)\n,,,(×10⁶)", 6),
        (",,,× 1000\nStream,Ts,Tt,Q (kcal/h)", 3),
        ("Stream,Temperature,,Q (kcal/h)\n,In,Out,thousands", 3),
        ("Duties in thousands\nStream,Ts,Tt,Q (kcal/h)", 3),
        ("Duties (x 1000)\nStream,Ts,Tt,Q (kcal/h)", 3),
    ],
)
def test_a_factor_apart_from_its_unit_is_asked_about(header, power):
    heating = [targets(found.plant | {"dt_min": 10})[0] for found, _ in outcomes(f"{header}\nA,20,80,1000")]
    assert heating == pytest.approx([1.163 * 10**power, 1.163])


def test_a_factor_in_a_title_is_not_lost_silently():
    table = "\nStream,Ts,Tt,Q{}\nA,20,80,15"
    assert streams("Boilers 2 x 1000" + table.format(" (kcal/h)"))[0]["duty"] == 15
    assert read("Cargas em 10^6 kcal/h" + table.format("")).plant["units"] == {"power": "Gcal/h"}
    assert "units" not in read("Beside a 10 MW boiler" + table.format("")).plant


def test_a_stream_named_like_a_utility_is_asked_about():
    rows = "LP steam,160,159,50\nÁgua de resfriamento,20,30,9\nHot utility,300,290,5\nFlash steam,99,60,7"
    counts = {answers["bought"]: len(found.plant["streams"]) for found, answers in outcomes(DUTIES + rows)}
    assert counts == {"utilities": 1, "streams": 4}


@pytest.mark.parametrize(
    ("table", "span"),
    [
        ("Name,Temperature (°C),Cost ($/MWh)\nSteam,250,25", (250, 250)),
        ("Utility,Temperature (°C),,Cost ($/MWh)\n,In,Out\nOil,250,200,25", (250, 200)),
    ],
)
def test_utilities_under_one_heading_of_temperature(table, span):
    [utility] = read(f"{DUTIES}A,20,80,15\n\n{table}").plant["utilities"]
    assert (utility["t_supply"], utility["t_target"], utility["price"]) == (*span, 25)


def test_messages_say_what_was_found():
    assert "1.200 is 1200" in warned("Stream;Ts;Tt;Q\nA;20,5;80;1.200")
    assert "only column of heat" in warned("Stream,Ts,Tt,Winter (kW)\nA,20,80,15")
    assert "density" in refused("Stream,Ts,Tt,Flow (m³/h),Cp (kJ/kg/K)\nA,20,80,15,4")["D2"]
