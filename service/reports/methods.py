"""What a reader must know of each method to trust its figures."""

_STEADY = "The plant is at steady state and loses no heat to its surroundings."
_SHIFT = (
    "Hot streams are shifted down and cold streams up by their contributions to the approach: half of "
    "ΔTmin, unless a stream gives its own."
)
_MONEY = "Capital is annualised by the factor given, or by the interest rate and life."

TARGETING = (
    _STEADY,
    _SHIFT,
    "Heating and cooling come from the problem table. They are thermodynamic limits: rules on matches, "
    "layout and distance are not applied.",
    "Utilities are placed against the grand composite curve at least cost.",
    "The area target assumes vertical, counter-current transfer between the balanced composite curves "
    "(Townsend and Linnhoff). It is an estimate, not a design.",
)
SUPERTARGETING = (
    *TARGETING,
    "Capital is estimated from the targets for area, exchangers and shells, before any network is drawn.",
    _MONEY,
)
EVALUATION = (
    _STEADY,
    "U follows from the two film coefficients and the fouling, and does not change with a branch's flow.",
    "Area is summed zone by zone between the kinks of either side, with the exact log mean. The approach is "
    "checked at every kink.",
    "Flow is counter-current unless the costs ask for 1-2 shells. Branches remix by enthalpy. Pressure drop "
    "is not modelled.",
    "Heating above the target is traced to heat that crosses the pinch: in exchangers, in coolers above it, "
    "in heaters below it, and in mixing.",
    _MONEY,
)
SYNTHESIS = (
    "The network is the best that the search found; it is not proven to be the best that exists. Every "
    "figure here comes from evaluating that network afresh.",
    *EVALUATION,
)
RETROFIT = (
    "Installed exchangers cost nothing more: the investment is new exchangers, added area and repiping. The "
    "capital and total annual costs in the detailed results price every exchanger as new.",
    *SYNTHESIS,
)
EVAPORATION = (
    _STEADY,
    "Water and steam follow IAPWS-IF97. Heating steam and vapour give their heat as they condense.",
    "Rigorous balances boil the liquor above its vapour by the boiling point rise; linear balances use the "
    "rise for areas only.",
    "Unless a liquor is given it is cane juice (Hugot), and unless U is given it follows Dessin's "
    "correlation, halved.",
)
LP = (
    _STEADY,
    _SHIFT,
    "Heat passes from each temperature interval to the same or a colder one, at least utility cost under "
    "the rules on matches. Other heat flows may cost just as little.",
    "A match is a pair that exchanges heat. It may need more than one exchanger, and capital is not counted.",
    "An evaporator train is one load at its first effect, and one condensing stream for each bleed and for "
    "the last vapour if that is recovered.",
)
SUGAR_MILL = (
    "The mill follows Higa (1999): juice streams, pans, must and distillation loads are built from the cane "
    "rate and the share of the juice that goes to sugar.",
    "For each share the vapour bleeds are chosen, with the plant's heat recovery, for the least steam. Other "
    "bleeds may need just as little.",
    *EVAPORATION,
)
ECONOMICS = (
    "Savings are against the baseline, the same in every year, at today's prices and before tax.",
    "The investment falls at the start and the savings at the end of each year.",
    "Simple payback is the investment over the annual saving. Net present value, discounted payback and the "
    "internal rate of return use the interest rate and life in the costs.",
    "An alternative given as a network is evaluated first, and is not ranked if it breaks a rule.",
)
