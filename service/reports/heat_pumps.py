"""What the report on heat pumps says: its finding, its main figures and tables, and its method."""

from collections.abc import Iterator

from service.study import Study
from service.text import counted, degrees, number

FIGURES = {
    "annual_saving": "Annual saving, net of capital",
    "investment": "Investment",
    "payback_years": "Payback",
    "baseline.hot_utility": "Hot utility before",
    "hot_utility": "Hot utility",
    "power": "Power",
    "co2_saved": "CO₂ saved",
    "break_even_electricity_price": "Break-even price of electricity",
}
TABLES = {
    "heat_pumps": "name t_evaporation t_condensation cop duty evaporator_duty power capital_cost",
    "utilities": "name baseline_duty duty annual_saving co2_saved",
    "operating_cases": "name hours_per_year baseline.hot_utility hot_utility power annual_operating_saving",
    "operating_cases.heat_pumps": "name duty power",
}
WORKBOOK_ONLY = ("grand_composite", "operating_cases.grand_composite", "plant")
METHOD = (
    "A heat pump is two isothermal streams, its evaporator and its condenser, and each keeps the approach. "
    "Its temperatures are the refrigerant's; the plot shows them shifted.",
    "The COP is a fraction of Carnot's, or that of one stage of compression from saturated vapour with no "
    "subcooling. It does not change with the load, and the losses of the motor are not counted.",
    "A pump whose two temperatures are given gets its largest useful duty. Any other gets the temperatures "
    "and duty that save most, net of power and annualised capital.",
    "Savings are against the same plant at its energy targets with no heat pump, and not against today's "
    "bills. The exchangers that connect a pump are not priced.",
)


def answer(study: Study) -> Iterator[str]:
    result = study.result
    built = [pump for pump in result["heat_pumps"] if pump["duty"]]
    if not built:
        yield "No heat pump is worth building."
        if ratio := result["break_even_price_ratio"]:
            yield (
                f"One would pay if electricity cost less than {number(ratio, 3)} times as much as heat; it "
                f"costs {number(result['price_ratio'], 3)} times as much."
            )
        return
    duty = study.show(sum(pump["duty"] for pump in built), "power")
    if len(built) == 1:
        (pump,) = built
        lift = f"{degrees(pump['t_evaporation'])} to {study.show(pump['t_condensation'], 'temperature')}"
        cop = number(pump["cop"], 3)
        yield f"“{pump['name']}” lifts heat from {lift}, and gives {duty} at a COP of {cop}."
    else:
        yield f"The {counted(len(built), 'heat pump')} give {duty}."
    before, after = (study.show(each["hot_utility"], "power") for each in (result["baseline"], result))
    yield f"The {'mean ' * bool(result['operating_cases'])}hot utility goes from {before} to {after}."
    if (saving := result["annual_saving"]) is not None:
        verb = "saves" if saving >= 0 else "loses"
        yield f"Net of power and capital, that {verb} {study.money(abs(saving), '/y')}."
    if result["payback_years"]:
        investment = study.money(result["investment"])
        yield f"The investment of {investment} pays back in {number(result['payback_years'], 2)} years."
