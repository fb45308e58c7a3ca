"""One plant, typed in many ways. Each gives its targets at once, or asks a question with a right answer."""

import pytest

from tests.tables.files import outcomes, targets, workbook

RIGHT = pytest.approx((1540, 1240), rel=2e-3)
STREAMS = [
    ("Effluent", 190, 50, 24),
    ("Product", 140, 40, 45),
    ("Feed", 30, 160, 32),
    ("Recycle", 70, 150, 50),
]
HEADER = "Name,Tin (°C),Tout (°C),Duty (kW)\n"


def rows(form, which=slice(None)):
    """A line for each stream. Fields: name, number, code, a and b in °C, cp in kW/K, q and signed in kW."""
    lines = []
    for number, (name, a, b, cp) in enumerate(STREAMS, 1):
        code = f"H{number}" if a > b else f"C{number - 2}"
        figures = {"a": a, "b": b, "cp": cp, "q": cp * abs(b - a), "signed": cp * (b - a)}
        lines.append(form(Row(name=name, number=number, code=code, is_hot=a > b, **figures)) + "\n")
    return "".join(lines[which])


class Row(dict):
    __getattr__ = dict.__getitem__


def plain(text, which=slice(None)):
    return rows(text.format_map, which)


DUTIES, FLOWS = plain("{name},{a},{b},{q}"), plain("{name},{a},{b},{cp}")
HOT, COLD = (plain("{name},{a},{b},{q}", part) for part in (slice(2), slice(2, 4)))
REST = plain("{code},{a},{b},{q}", slice(1, 4))
WATER = "Name,Tin (°C),Tout (°C),CP (kW/K)"


def marked(heading, yes, no):
    return f"{WATER},{heading}\n" + plain("{name},{a},{b},{cp}," + yes) + f"Old cooler,200,100,20,{no}"


def kinds(header, hot, cold):
    return header + "\n" + rows(lambda r: f"{r.name},{hot if r.is_hot else cold},{r.a},{r.b},{r.cp}")


def in_unit(title, per_kw):
    return f"{title}\nName,Tin (°C),Tout (°C),Duty\n" + rows(
        lambda r: f"{r.name},{r.a},{r.b},{r.q * per_kw:.7g}"
    )


READ = [
    # Totals
    HEADER + HOT + "Subtotal,190,40,7860\n" + COLD + "Subtotal,30,160,8160\nGrand total,30,190,16020",
    HEADER + DUTIES + "Sum of hot streams,190,40,7860\nSum of cold streams,30,160,8160",
    HEADER + "All hot,190,40,7860\nAll cold,30,160,8160\n" + DUTIES,
    HEADER + HOT + "Total cooling required,190,40,7860\n" + COLD + "Total heating required,30,160,8160",
    HEADER + DUTIES + "Net,190,30,300",
    HEADER + DUTIES + "Total quentes,190,40,7860\nTotal frias,30,160,8160",
    HEADER + DUTIES + "Summe heiß,190,40,7860\nSumme kalt,30,160,8160",
    HEADER + DUTIES + "Overall,30,190,16020",
    f"{WATER}\n{FLOWS}Total hot,190,40,69\nTotal cold,30,160,82",
    HEADER + DUTIES + "Hot composite,190,40,7860\nCold composite,30,160,8160",
    HEADER + DUTIES + "TOTAL HOT STREAMS,,,7860\nTOTAL COLD STREAMS,,,8160\nDifference,,,300",
    # Parents and segments
    HEADER + "H1 (overall),190,50,see below\nH1a,190,120,1680\nH1b,120,50,1680\n" + REST,
    HEADER + "H1,190,50,3360\nH1.1,190,150,960\nH1.2,150,100,1200\nH1.3,100,50,1200\n" + REST,
    HEADER + "Effluent,190,50,3360\n  - part 1,190,120,1680\n  - part 2,120,50,1680\n" + REST,
    HEADER + "H1a,190,120,1680\nH1b,120,50,1680\nH1,190,50,3360\n" + REST,
    HEADER + "H1,190,50,\nH1-1,190,120,1680\nH1-2,120,50,1680\n" + REST,
    HEADER + "H1,190,50,—\n,190,120,1680\n,120,50,1680\n" + REST,
    HEADER + "H1,190,50,3360\nH1,190,120,1680\nH1,120,50,1680\n" + REST,
    HEADER + "H1,,,\nH1a,190,120,1680\nH1b,120,50,1680\n" + REST,
    # Utilities under headings
    HEADER + DUTIES + "\nUtility levels\nLevel 1,200,199,1400\nLevel 2,20,30,1100",
    HEADER + DUTIES + "\nSite utilities:\nBoiler,200,199,1400\nTower,20,30,1100",
    HEADER + DUTIES + "\nUtilidades disponíveis\nCaldeira,200,199,1400\nTorre,20,30,1100",
    HEADER + DUTIES + "\nUTILITY STREAMS\nBoiler,200,199,1400\nTower,20,30,1100",
    HEADER + DUTIES + "\nHeating and cooling utilities\nBoiler,200,199,1400\nTower,20,30,1100",
    HEADER + DUTIES + "\n--- Utility data (existing) ---\nBoiler,200,199,1400\nTower,20,30,1100",
    HEADER + DUTIES + "\nServicios auxiliares\nCaldera,200,199,1400\nTorre,20,30,1100",
    HEADER + DUTIES + "\nUtilities available on site\nBoiler,200,199,1400\nTower,20,30,1100",
    HEADER + "Utilities\nBoiler,200,199,\nTower,20,30,\nProcess\n" + DUTIES,
    HEADER + "Streams to be cooled\n" + HOT + "Hot utilities\nBoiler,200,199,\nStreams to be heated\n" + COLD,
    HEADER + "Heat sources\n" + HOT + "Cold utility\nTower,20,30,\nHeat sinks\n" + COLD,
    HEADER + "Correntes quentes\n" + HOT + "Utilidade quente\nVapor,200,199,\nCorrentes frias\n" + COLD,
    # Units in titles and notes
    in_unit("All heat loads are in million Btu per hour", 0.00341214),
    in_unit("Stream data (duties in MMBtu/h)", 0.00341214),
    in_unit("Duty: 10^6 kcal/h", 1 / 1163),
    in_unit("Heat loads in MM kcal/hr", 1 / 1163),
    in_unit("Cargas térmicas em milhões de kcal/h", 1 / 1163),
    in_unit("Duties in thousands of kW", 1e-3),
    in_unit("Q in MM BTU/HR", 0.00341214),
    in_unit("", 1e-3) + "\nNote: duties are in MW",
    in_unit("", 0.0036).replace("Duty", "Duty GJ/hr"),
    in_unit("", 0.00341214).replace("Duty", "Duty (MM Btu/hr)"),
    # Headings
    "Stream name,Inlet temprature (C),Outlet temprature (C),Heat capacity flowrate (kW/C)\n" + FLOWS,
    "Stream,From (°C),To (°C),Heat transferred (kW)\n" + DUTIES,
    "Stream,Start temp. [°C],End temp. [°C],Thermal power [kW]\n" + DUTIES,
    "Stream,T source (°C),T destination (°C),Enthalpy difference (kW)\n" + DUTIES,
    "Stream,Initial T °C,Final T °C,Heat requirement kW\n" + DUTIES,
    "Stream,Suply T (°C),Traget T (°C),Heat Dutty (kW)\n" + DUTIES,
    "Strom,Eintrittstemperatur (°C),Austrittstemperatur (°C),Wärmekapazitätsstrom (kW/K)\n" + FLOWS,
    "Bezeichnung,T ein [°C],T aus [°C],Wärmestrom [kW]\n" + DUTIES,
    "Stoffstrom,Starttemperatur in °C,Zieltemperatur in °C,Wärmeleistung in kW\n" + DUTIES,
    "Courant,Température initiale (°C),Température cible (°C),Débit de capacité thermique (kW/K)\n" + FLOWS,
    "Fluide,T entrée (°C),T sortie (°C),Puissance échangée (kW)\n" + DUTIES,
    "Corriente,T. suministro (°C),T. objetivo (°C),Carga térmica (kW)\n" + DUTIES,
    "Nombre,Temp. inicial (ºC),Temp. final (ºC),Flujo de capacidad calorífica (kW/ºC)\n" + FLOWS,
    "stream_id,t_start_degC,t_end_degC,duty_kw\n" + DUTIES,
    "StreamName,SupplyTemp_C,TargetTemp_C,HeatLoad_kW\n" + DUTIES,
    "Stream,θin (°C),θout (°C),Ċ (kW/K)\n" + FLOWS,
    "Flux;T départ, °C;T arrivée, °C;Puissance, kW\n"
    + rows(lambda r: f"{r.name}, bas;{r.a},0;{r.b},0;{r.q},5"),
    kinds("Strom,Art,Tein (°C),Taus (°C),CP (kW/K)", "heiß", "kalt"),
    kinds("Courant,Type,Te (°C),Ts (°C),CP (kW/K)", "C", "F"),
    kinds("Corrente,Tipo,Te (°C),Ts (°C),CP (kW/K)", "Q", "F"),
    kinds("Stream,Type,Ts (°C),Te (°C),CP (kW/K)", "H", "C"),
    kinds("Stream,Type,Tin (°C),Tout (°C),CP (kW/K)", "cooling", "heating"),
    "Name,Tin,Tout,kg/s,kJ/kgK\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp / 2},2"),
    # Spare columns
    f"{WATER},Sanitary\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp},{'yes' if r.is_hot else 'no'}"),
    f"{WATER},Fouling\n" + plain("{name},{a},{b},{cp},low"),
    f"{WATER},Utility type\n"
    + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp},{'cold' if r.is_hot else 'hot'}"),
    f"{WATER},Flow (Nm3/h),Pressure (barg)\n" + plain("{name},{a},{b},{cp},1200,3"),
    f"{WATER},Cp (kJ/kmol·°C),Flow (kmol/h)\n"
    + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp},120,{r.cp * 30}"),
    f"{WATER},Flow (bbl/d),h (Btu/hr ft2 R),Duty (%)\n" + plain("{name},{a},{b},{cp},5000,80,25"),
    f"{WATER},Cp (cal/g.°C)\n" + plain("{name},{a},{b},{cp},0.5"),
    f"{WATER},Energy (MWh/y),ΔT (K)\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp},{r.q * 8},{r.b - r.a}"),
    f"{WATER},Ts* (°C),Tt* (°C)\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp},{r.a - 5},{r.b - 5}"),
    f"{WATER},Shifted Tin (°C),Shifted Tout (°C)\n" + plain("{name},{a},{b},{cp},{a},{b}"),
    f"{WATER},Duty (MW)\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp},{r.q / 1000:.0f}"),
    "Name,Tin (°C),Tout (°C),CP (MW/K),Q (kW)\n"
    + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp / 1e3:.2f},{r.q}"),
    # Enthalpies
    "Name,Ts,Tt,Hs (kW),Ht (kW)\n" + rows(lambda r: f"{r.name},{r.a},{r.b},9000,{9000 + r.signed}"),
    "Name,Ts,Tt,Heat in (kW),Heat out (kW)\n" + rows(lambda r: f"{r.name},{r.a},{r.b},50,{50 + r.signed}"),
    "Name,Tin (°C),Tout (°C),m (kg/s),h in (kJ/kg),h out (kJ/kg)\n"
    + rows(lambda r: f"{r.name},{r.a},{r.b},2,{r.cp * r.a / 2},{r.cp * r.b / 2}"),
    "Name,T1 (°C),H1 (MW),T2 (°C),H2 (MW)\n"
    + rows(lambda r: f"{r.name},{r.a},-20,{r.b},{r.signed / 1000 - 20:.3f}"),
    "Corrente,Te (°C),Ts (°C),Entalpia de entrada (kW),Entalpia de saída (kW)\n"
    + rows(lambda r: f"{r.name},{r.a},{r.b},0,{r.signed}"),
    "Name,Tin (°C),Tout (°C),Hin (kW),Hout (kW)\n" + rows(lambda r: f"{r.name},{r.a},{r.b},0,{r.signed}"),
    "Name,Inlet,,Outlet,\n,T (°C),H (kW),T (°C),H (kW)\n"
    + rows(lambda r: f"{r.name},{r.a},0,{r.b},{r.signed}"),
    # Transposed
    "Property,Unit,H1,H2,C1,C2\nSupply temperature,°C,190,140,30,70\nTarget temperature,°C,50,40,160,150\n"
    "Duty,MW,3.36,4.5,4.16,4",
    ",1,2,3,4\nType,hot,hot,cold,cold\nTs,190,140,30,70\nTt,50,40,160,150\nm (kg/s),12,22.5,16,25\n"
    "Cp (kJ/kg/K),2,2,2,2",
    "Nome;A;B;C;D;Total\nTe (°C);190;140;30;70;\nTs (°C);50;40;160;150;\nQ (kW);3360;4500;4160;4000;16020",
    # Pasted text
    "Stream Ts Tt CP\n(°C) (°C) (kW K−1)\n" + plain("Reactor {name} {a} {b} {cp}") + "Page 12",
    "Table 3: Stream data\nNo. Stream Type Supply temperature (°C) Target temperature (°C) Heat load (kW)\n"
    + rows(lambda r: f"{r.number} Main {r.name} {'Hot' if r.is_hot else 'Cold'} {r.a} {r.b} {r.q:,.1f}"),
    "Stream Ts Tt CP\n°C °C kW/K\n" + plain("Column {number} {name} {a} {b} {cp}") + "Source: plant data",
    "Stream   Tin (°C)   Tout (°C)   Duty (kW)\n" + plain("Crude {number}   {a}   {b}   {q}"),
    "Stream Tin [°C] Tout [°C] ΔH [kW]\n"
    + plain("Pump-around {number} {a}.0 {b}.0 {signed}").replace(" -", " −"),
    "| Stream | Ts (°C) | Tt (°C) | CP (kW/K) |\n|---|---|---|---|\n"
    + plain("| {name} | {a} | {b} | {cp} |"),
    # Footnotes, and figures around the table
    HEADER + DUTIES.replace("3360", "3360†").replace(",40,", ",40 (a),").replace("160,", "160¹,") + "† guess",
    HEADER + DUTIES.replace("3360", "~3360").replace("4500", "4500 [2]").replace("4000", "4000**"),
    HEADER + DUTIES.replace("3360", "3360a").replace("4500", "4500 b") + "a estimated\nb measured",
    HEADER + DUTIES + "\nPinch temperature,75\nMinimum hot utility (kW),1540\nMinimum cold utility (kW),1240",
    HEADER + DUTIES + "\nResults\nHot pinch,80,°C\nCold pinch,70,°C\nHeating,1540,kW\nCooling,1240,kW",
    HEADER + DUTIES + "Hot utility target,,,1540\nCold utility target,,,1240\nPinch,80,70,",
    HEADER + DUTIES + "\nSteam price,25\nOperating hours,8000\nRevision,3",
    HEADER + DUTIES + "\nQh =,1540,Qc =,1240",
    HEADER + DUTIES.replace("3360", "3360 (note 1)").replace("4500", "4500^1").replace("4160", "*4160"),
    # Tables beside each other
    "Hot streams,,,,,,,,\nName,Tin,Tout,CP,,Cold streams,,,\nA,190,50,24,,Name,Tin,Tout,CP\n"
    "B,140,40,45,,C,30,160,32\n,,,,,D,70,150,50",
    ",,,,,Name,Tin,Tout,CP\n,,,,,C,30,160,32\nName,Tin,Tout,CP,,D,70,150,50\nA,190,50,24\nB,140,40,45",
    "Name,Tin,Tout,CP,,,,\nA,190,50,24,,Utility,Tin,Tout\nB,140,40,45,,Steam,200,199\nC,30,160,32,,CW,20,30\n"
    "D,70,150,50",
]
ASKED = [
    HEADER + DUTIES + "Boiler,200,199,1400",
    HEADER + DUTIES + "\nProblem table\n1,185,165,480\n2,165,155,80",
    HEADER + "Effluent,190,50,3360\nDesuperheating,190,120,1680\nSubcooling,120,50,1680\n" + REST,
    HEADER + DUTIES + "HP Steam,250,249,1400\nCW,20,30,1100",
    HEADER + DUTIES + "Steam 10 bar,184,183,1400\nChilled water,5,10,1100",
    HEADER + DUTIES + "QH,200,199,1540\nQC,20,30,1240",
    HEADER + DUTIES + "ST,200,199,1540\nCW1,20,30,1240",
    HEADER + DUTIES + "Hot oil,300,250,1400\nAir,20,30,1100",
    HEADER + DUTIES + "Flue gas (furnace),800,300,1540\nCooling water (tower),20,30,1240",
    HEADER + DUTIES + "Heizdampf,200,199,1400\nKühlwasser,20,30,1100",
    HEADER + DUTIES + "UT-1,200,199,1400\nUT-2,20,30,1100",
    HEADER + DUTIES + "Heater,200,199,1540\nCooler,20,30,1240",
    HEADER.replace("\n", ",Utility used\n") + plain("{name},{a},{b},{q},Steam"),
    HEADER.replace("Name", "Item").replace("\n", ",Utility\n") + plain("E-{number},{a},{b},{q},CW"),
    "Utility," + HEADER.replace("Name", "Description") + plain("CW,{name},{a},{b},{q}"),
    "name,tin,tout,mdot_kg_s,cp\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp / 2},2"),
    "Name,Tin,Tout,Throughput,CP\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp / 2},2"),
    "NAME,TIN,TOUT,KGS,CP\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.cp / 2},2"),
    HEADER + HOT + "Hot utility\nBoiler,200,199,\n" + COLD,
    "Stream,T_s,T_e,CP\n" + plain("{name},{a},{b},{cp}"),
    "No,Ts,Te,CP\n" + plain("{number},{a},{b},{cp}"),
    marked("Include in study", "yes", "no"),
    marked("On/Off", "1", "0"),
    marked("Status", "running", "out of service"),
    marked("Considerar", "sim", "não"),
    marked("Selected", "x", ""),
    marked("Flag", "TRUE", "FALSE"),
    marked("Ignore", "", "x"),
    marked("Keep", "1", "0"),
    marked("Remarks", "", "not in use"),
    marked("Remarks", "", "decommissioned in 2019"),
    HEADER + DUTIES + "Old cooler (not used),200,100,2000",
    HEADER + DUTIES + "\nNot included\nOld cooler,200,100,2000",
    HEADER + DUTIES + "\nShifted temperatures\n" + HEADER + plain("{name},{a},{b},{q}"),
    HEADER + DUTIES + "\nHeat cascade\nNo,T high,T low,Q (kW)\n1,185,165,480\n2,165,155,-80",
    HEADER + DUTIES + "\nStep,Tin (°C),Tout (°C),Q (kW)\nI,185,165,480\nII,165,155,80\nIII,155,135,10",
    HEADER + DUTIES + "\nProposed matches\n" + HEADER + "E1,190,120,1680\nE2,140,80,2700",
    in_unit("Duties in M Btu/hr", 3.41214),
    in_unit("", 3.41214).replace("Duty", "Duty M Btu/hr"),
    plain("{name},{a},{b},{cp}"),
    "Name,Tin,Tout,Duty (kW),\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.q:,}"),
    "Name,Tin,Tout,Duty (kW),h (W/m2/K)\n" + rows(lambda r: f"{r.name},{r.a},{r.b},{r.q:,}"),
]


def found_for(content):
    plants = [(each.plant | {"dt_min": 10}, answers) for each, answers in outcomes(content)]
    return [(targets(plant), answers) for plant, answers in plants if "streams" in plant]


@pytest.mark.parametrize("text", READ, ids=range(len(READ)))
def test_it_is_read_with_no_question(text):
    assert found_for(text) == [(RIGHT, {})], text


@pytest.mark.parametrize("text", ASKED, ids=range(len(ASKED)))
def test_it_is_read_or_asked_about(text):
    assert any(figures == RIGHT for figures, _ in found_for(text)), text


@pytest.mark.parametrize(
    "line",
    [
        "ΔT min (global),12", "Minimum temperature difference,12,K", "DTMIN = 12",
        "Approach temperature: 12 °C",
        "Pinch ΔT,12", "Delta T minimum (K),,12", "ΔTmín,12", "Écart minimal de température,12",
        "Minimale Temperaturdifferenz,12", "Assumed ΔTmin of 12 K", "Min. approach temp.,12", "dT_min [K],12",
        "Diferencia mínima de temperatura,12", "HRAT (°C),12", "Design ΔTmin,12", "Target dTmin:,12",
    ],
)  # fmt: skip
def test_the_approach_under_other_labels(line):
    [(found, _)] = outcomes(f"{line}\n\n{HEADER}{DUTIES}")
    assert found.plant.get("dt_min") == 12


def changed(change, header=("Name", "Tin (°C)", "Tout (°C)", "CP (kW/K)"), **more):
    return workbook({"Streams": [header, *STREAMS], **more}, change)


def formatted(pattern, factor):
    def change(book, sheet):
        sheet.write_column(
            "D2", [row[3] * factor for row in STREAMS], book.add_format({"num_format": pattern})
        )

    return change


def with_old_row(**style):
    return lambda book, sheet: sheet.write_row("A6", ["Old", 200, 100, 20], book.add_format(style))


def footnoted(book, sheet):
    sheet.write_rich_string("C2", "50", book.add_format({"font_script": 1}), "1")


@pytest.mark.parametrize(
    "content",
    [
        changed(footnoted),
        changed(with_old_row(font_strikeout=True)),
        changed(formatted("#,##0,", 1000)),
        changed(formatted('0.000 "MW/K"', 1e-3), ("Name", "Tin (°C)", "Tout (°C)", "CP")),
        changed(formatted("0.000", 1e-3), ("Name", "Tin", "Tout", "CP"), Notes=[["CP is given in MW/K"]]),
        changed(
            formatted("0.0", 1e3), ("Name", "Tin", "Tout", "CP"), Units=[["Temperature", "°C"], ["CP", "W/K"]]
        ),
        changed(
            formatted("0.0", 1e3), ("Name", "Tin", "Tout", "CP"), Cover=[["Basis: W/K for all flows, °C"]]
        ),
    ],
    ids=["superscript", "struck", "thousands", "unit", "note", "units sheet", "cover"],
)
def test_what_a_workbook_shows_is_honoured(content):
    assert any(figures == RIGHT for figures, _ in found_for(content))
