"""What a retrofit's report says of its network pinch and its steps. Older results have neither."""

from collections.abc import Iterator

from pinchworks.messages import listed
from service.study import Study
from service.text import counted

TABLES = {
    "start.blame": "cause exchanger stream heat",
    "retrofit.steps": "structural_changes investment annual_saving payback_years marginal_payback_years "
    "annual_cost hot_utility",
    "changes": "exchanger change hot cold added_area cost",
    "retrofit.new_splits": "stream branches cost",
    "retrofit.network_pinch.exchangers": "name hot cold t_hot t_cold",
    "retrofit.steps.changes": "exchanger change hot cold added_area cost",
}
WORKBOOK_ONLY = tuple(
    f"retrofit.steps.{name}" for name in ("network", "exchangers", "streams", "operating_cases")
)
METHOD = (
    "Installed exchangers cost nothing more: the investment is new exchangers, added area, repiping and new "
    "splits. The capital and total annual costs in the detailed results price every exchanger as new.",
    "A structural change is a new exchanger, a repiped one or a new branch. Each step is found against "
    "today's network, so it need not contain the step before it.",
    "The network pinch (Asante and Zhu) is the limit on heat recovery in today's structure with unlimited "
    "area. Only a structural change can pass it.",
)


def findings(study: Study) -> Iterator[str]:
    retrofit = study.result["retrofit"] or {}
    if "structural_changes" not in retrofit:
        return
    if count := retrofit["structural_changes"]:
        yield f"It makes {counted(count, 'structural change')}."
    if idle := retrofit["idle_exchangers"]:
        yield f"It leaves {listed(idle)} idle."
    if pinch := retrofit["network_pinch"]:
        names = [exchanger["name"] for exchanger in pinch["exchangers"]]
        cause = f", because of the network pinch at {listed(names)}" if names else ""
        heating = study.show(pinch["hot_utility"], "power")
        yield f"With any added area, today's structure needs at least {heating} of hot utility{cause}."
