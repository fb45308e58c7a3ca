"""The table of analyses. Routes, OpenAPI, tasks, batches and the command line all follow from it."""

from schemas.analyses.analysis import Analysis
from schemas.analyses.cogeneration import COGENERATION
from schemas.analyses.economics import ECONOMICS
from schemas.analyses.evaluation import EVALUATION
from schemas.analyses.evaporation import EVAPORATION
from schemas.analyses.flexibility import FLEXIBILITY
from schemas.analyses.heat_pumps import HEAT_PUMPS
from schemas.analyses.lp import LP
from schemas.analyses.sugar_mill import SUGAR_MILL
from schemas.analyses.supertargeting import SUPERTARGETING
from schemas.analyses.synthesis import SYNTHESIS
from schemas.analyses.targeting import TARGETING
from schemas.analyses.total_site import TOTAL_SITE

_ROWS: tuple[Analysis, ...] = (
    TARGETING,
    SUPERTARGETING,
    EVALUATION,
    SYNTHESIS,
    EVAPORATION,
    ECONOMICS,
    LP,
    SUGAR_MILL,
    FLEXIBILITY,
    HEAT_PUMPS,
    TOTAL_SITE,
    COGENERATION,
)

ANALYSES = {analysis.name: analysis for analysis in _ROWS}
