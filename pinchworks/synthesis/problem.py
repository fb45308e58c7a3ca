"""The synthesis problem: the plant, the options and any starting network, checked and indexed once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import get_args

import numpy as np

from pinchworks.control import Control
from pinchworks.messages import Amount, InvalidArgument, Message, Refusal, listed, require_choice
from pinchworks.model import MatchRule, Network, Plant, Side, Utility
from pinchworks.model.expand import expand
from pinchworks.model.policy import UtilityPrices, default_utilities, required_approaches, required_duty
from pinchworks.model.rules import LAYOUT_LIMITS, SideIndex
from pinchworks.networks import Evaluation, SizedNetwork, evaluate
from pinchworks.synthesis.annealing.kernel.records import (
    MAX_LAWS,
    MAX_REQUIRED,
    MAX_STREAMS,
    MAX_UTILITIES,
    NONE,
)
from pinchworks.synthesis.results import MAX_STRUCTURAL_CHANGES, CaseOperation, Objective, retrofit_options
from pinchworks.synthesis.retrofit import StartingNetwork
from pinchworks.targeting import Cascade, heat_cascade
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import SAME_TEMPERATURE, SAME_UTILITY

DEFAULT_SECONDS = 60.0
LONGEST_SECONDS = 3600.0  # where only `iterations` is given
MIN_SPLIT_FRACTION = 0.05  # the default; a smaller branch is hard to control
NO_LIMIT = 10**6
# Weights on a utility's load, against 1 for the most expensive: to settle a tie, and for its price where the
# minimum hot utility comes first.
TIE_WEIGHT, PRICE_AFTER_HEATING = 1e-3, 0.25


@dataclass(frozen=True)
class Options:
    """The options of `synthesize`, which describes them. Raises `InvalidArgument` for a bad value."""

    objective: Objective | None = None
    time_limit: float | None = None
    seed: int = 0
    iterations: int | None = None
    max_changes: int | None = None
    repiping_cost: float = 0.0
    isothermal_mixing: bool = False
    allow_overshoot: bool = False
    min_split_fraction: float = MIN_SPLIT_FRACTION
    max_structural_changes: int | None = None
    enlargement_cost: float = 0.0

    def __post_init__(self) -> None:
        if self.objective is not None:
            require_choice("`objective`", self.objective, get_args(Objective))
        for name in ("isothermal_mixing", "allow_overshoot"):
            if (value := getattr(self, name)) not in (True, False):
                raise InvalidArgument(f"`{name}` must be True or False, not {value!r}.")
        if not _is_at_least(self.min_split_fraction, 0) or self.min_split_fraction > 0.5:
            raise InvalidArgument(
                f"`min_split_fraction` must be a number from 0 to 0.5, not {self.min_split_fraction!r}."
            )
        if self.time_limit is not None and not (_is_at_least(self.time_limit, 0) and self.time_limit):
            raise InvalidArgument(
                f"`time_limit` must be a positive number of seconds, not {self.time_limit!r}."
            )
        for name in ("repiping_cost", "enlargement_cost"):
            if not _is_at_least(value := getattr(self, name), 0):
                raise InvalidArgument(f"`{name}` must be a number from 0 up, not {value!r}.")
        for name, minimum in (
            ("seed", 0),
            ("iterations", 1),
            ("max_changes", 0),
            ("max_structural_changes", 0),
        ):
            if (value := getattr(self, name)) is not None or name == "seed":
                if not _is_at_least(value, minimum) or value != int(value):
                    raise InvalidArgument(
                        f"`{name}` must be a whole number from {minimum} up, not {value!r}."
                    )
                object.__setattr__(self, name, int(value))

    @property
    def limits_changes(self) -> bool:
        """Whether the answer must stay near the starting network, so that a fresh design is of no use."""
        return self.max_changes is not None or self.max_structural_changes is not None

    @property
    def seconds(self) -> float:
        """The time limit, given or not."""
        return self.time_limit or (LONGEST_SECONDS if self.iterations else DEFAULT_SECONDS)


def _is_at_least(value: object, minimum: float) -> bool:
    return isinstance(value, Real) and minimum <= float(value) < math.inf


def heating_weights(plant: Plant) -> list[float]:
    """By utility, 1 for a kW of heating. Cooling follows from the heating, unless a target is soft."""
    cooling = TIE_WEIGHT if any(stream.soft_from is not None for stream in plant.streams) else 0.0
    return [1.0 if utility.kind == "hot" else cooling for utility in plant.utilities]


@dataclass(frozen=True, slots=True)
class Requirement:
    """A required match, with the numbers of the sides that it picks and its minimum duty in kW."""

    rule: MatchRule
    hots: frozenset[int]
    colds: frozenset[int]
    duty: float

    def picks(self, hot: int, cold: int) -> bool:
        """Whether an exchanger between these two sides counts towards the duty."""
        return hot in self.hots and cold in self.colds


class IndexedPlant:
    """A plant whose sides are numbered, streams first and then utilities, with its rules as tables.

    Attributes
    ----------
    streams, utilities : range
        Their numbers among the `sides`.
    duties : list of float
        By stream, in kW.
    allowed : ndarray
        For every two sides, whether the rules let them share an exchanger.
    approaches : ndarray
        For every two sides, the minimum approach temperature in K.
    requirements : list of Requirement
    limits : list of tuple
        By stream, the most exchangers, exchangers in series and branches; `NO_LIMIT` if there is no rule.

    Examples
    --------
    >>> from pinchworks.model import Stream
    >>> streams = [Stream.linear("product", 150, 50, 2), Stream.linear("feed", 60, 160, 2)]
    >>> IndexedPlant(Plant(streams, dt_min=10)).allowed.tolist()
    [[False, True], [True, False]]
    """

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.sides: tuple[Side, ...] = (*plant.streams, *plant.utilities)
        self.streams = range(len(plant.streams))
        self.utilities = range(len(plant.streams), len(self.sides))
        self.is_hot = [side.kind == "hot" for side in self.sides]
        self.duties = [stream.duty for stream in plant.streams]
        self.total_duty = sum(self.duties)
        index = SideIndex(self.sides)
        allowed = index.allowed_matches(
            plant.constraints.forbidden_matches, separate_zones=plant.constraints.separate_zones
        )
        self.allowed = allowed | allowed.T
        self.approaches = required_approaches(plant, self.sides)
        self.requirements = [self._requirement(rule, index) for rule in plant.constraints.required_matches]
        rules = map(plant.constraints.limits_for, plant.streams)
        self.limits = [tuple(getattr(rule, name) or NO_LIMIT for name in LAYOUT_LIMITS) for rule in rules]

    def _requirement(self, rule: MatchRule, index: SideIndex) -> Requirement:
        picked = np.flatnonzero(index.picked_by(rule)).tolist()
        hots = frozenset(side for side in picked if self.is_hot[side])
        if not (duty := required_duty(rule, [self.sides[side] for side in picked])):
            raise Refusal(f"The required match of {rule.hot} and {rule.cold} picks no process stream.")
        return Requirement(rule, hots, frozenset(picked) - hots, duty)

    def is_utility(self, side: int) -> bool:
        """Whether this number is a utility's."""
        return side >= len(self.duties)

    def pair(self, one: int, other: int) -> tuple[int, int]:
        """The two sides of a match, with the hot one first."""
        return (one, other) if self.is_hot[one] else (other, one)

    @cached_property
    def possible(self) -> np.ndarray:
        """By hot and cold side, whether both the rules and their temperatures allow an exchanger."""
        # Every exchanger on a utility takes it at least to the nearest return temperature that it allows.
        returns = (profile.temperature(profile.required) for profile in map(Profile, self.plant.utilities))
        best = np.array([*(stream.t_supply for stream in self.plant.streams), *returns])
        is_apart = np.subtract.outer(best, best) >= self.approaches - SAME_TEMPERATURE
        return self.allowed & is_apart & np.array(self.is_hot)[:, None]

    @cached_property
    def laws(self) -> np.ndarray:
        """By hot and cold side, the index of the cost law; NONE if the match is not possible or has no price.

        A match has no price if no law fits it, or if its law needs an area and an `htc` is missing.
        """
        costs = self.plant.costs
        # Sides of one cost class have the same laws, so each pair of classes is looked up once.
        selectors = {selector for law in costs.laws for selector in law.when}
        classes = {side.selectors & selectors: side for side in self.sides}
        numbers = {key: number for number, key in enumerate(classes)}
        found = [[costs.law_for(one, other) for other in classes.values()] for one in classes.values()]
        indices = {law: costs.laws.index(law) for law in costs.laws}
        by_class = np.array([[indices[law] if law else NONE for law in row] for row in found])
        members = [numbers[side.selectors & selectors] for side in self.sides]
        laws = by_class[np.ix_(members, members)]
        has_htc = np.array([None not in Profile(side).htcs for side in self.sides])
        needs_area = np.isin(laws, [number for number, law in enumerate(costs.laws) if law.per_area])
        return np.where(self.possible & (np.outer(has_htc, has_htc) | ~needs_area), laws, NONE)


@dataclass(frozen=True)
class SynthesisProblem:
    """What a synthesis is asked to do.

    Attributes
    ----------
    plant : Plant
        With its evaporators as streams, and with any default utilities.
    options : Options
    objective : {"energy", "utility_cost", "cost"}
        The one that was given, or else the default for this plant.
    start : StartingNetwork or None
    added_utilities : tuple of Utility
        The default utilities among the plant's.
    """

    plant: Plant
    options: Options
    objective: Objective
    start: StartingNetwork | None
    added_utilities: tuple[Utility, ...]

    @classmethod
    def of(cls, plant: Plant, options: Options, control: Control) -> "SynthesisProblem":
        """Raises `Refusal` if the options do not suit the plant, or it is too large or cannot be priced."""
        plant = expand(plant)
        objective = options.objective or default_objective(plant)
        require_suitable(options, plant, objective)
        cascade = heat_cascade(plant)
        added = default_utilities(plant) if objective != "cost" else ()
        plant = replace(plant, utilities=(*plant.utilities, *added))
        _require_within_limits(plant)
        if objective == "cost":
            plant = replace(plant, assumptions=plant.assumptions + _pricing_warnings(plant))
            _require_both_kinds(plant, cascade)
        start = StartingNetwork.of(plant, plant.network, control) if plant.network else None
        return cls(plant, options, objective, start, added)

    def evaluate(self, network: Network) -> Evaluation:
        """The full evaluation of a network that was found."""
        return evaluate(replace(self.plant, network=network))

    def as_built(self, network: Network, sized: SizedNetwork) -> tuple[Network, Sequence[CaseOperation]]:
        """The network as a result gives it, and how each operating case runs it."""
        return network, ()

    @property
    def is_retrofit(self) -> bool:
        """Whether there is a starting network with installed areas."""
        return self.start is not None and self.start.is_retrofit

    @property
    def same_utility(self) -> float:
        """The difference, in kW, under which two utility loads count as equal."""
        return SAME_UTILITY * sum(stream.duty for stream in self.plant.streams)

    @cached_property
    def utility_weights(self) -> list[float]:
        """By utility, what a kW adds to the sum that `energy` and `utility_cost` minimise first.

        For `energy` it is `heating_weights`. For `utility_cost` it is the price as a fraction of the highest,
        with small additions that settle ties as `UtilityPrices` does for the targets.
        """
        prices = UtilityPrices(self.plant.utilities, len(self.added_utilities))
        if self.objective != "utility_cost" or not prices.scaled.any():
            return heating_weights(self.plant)
        if prices.minimises_heating:
            weights = prices.is_hot + PRICE_AFTER_HEATING * prices.scaled
        else:
            weights = prices.scaled + TIE_WEIGHT * prices.is_hot
        for order in prices.order.values():
            for position, level in enumerate(order):
                weights[level] += TIE_WEIGHT * (prices.price[order[:position]] == prices.price[level]).sum()
        return list(map(float, weights))

    @property
    def start_names(self) -> list[str]:
        """The exchangers of the starting network, if there is one."""
        return self.start.names if self.start else []

    @property
    def rules_out_start(self) -> bool:
        """Whether the starting network mixes branches in a way that the answer may not."""
        return bool(self.options.isothermal_mixing and self.start and not self.start.mixes_isothermally)


def default_objective(plant: Plant) -> Objective:
    """What is sought where no objective is given: the most that the plant's prices allow."""
    if plant.costs.laws:
        return "cost"
    return "utility_cost" if any(u.annual_price is not None for u in plant.utilities) else "energy"


def require_suitable(options: Options, plant: Plant, objective: Objective) -> None:
    """Raises `InvalidArgument` for an option that this plant or objective cannot use."""
    if options.isothermal_mixing and objective != "cost":
        raise InvalidArgument("Only the `cost` objective can keep to `isothermal_mixing`.")
    if options.max_changes is not None and plant.network is None:
        raise InvalidArgument("`max_changes` needs a `network` to start from.")
    if not (plant.network and any(exchanger.area for exchanger in plant.network.exchangers)):
        for name in retrofit_options(vars(options)):
            raise InvalidArgument(f"`{name}` needs a `network` with installed areas.")
    if (options.max_structural_changes or 0) > MAX_STRUCTURAL_CHANGES:
        raise InvalidArgument(f"The limit for `max_structural_changes` is {MAX_STRUCTURAL_CHANGES}.")


def _require_within_limits(plant: Plant) -> None:
    for things, limit, what in (
        (plant.streams, MAX_STREAMS, "streams, those of the evaporators included"),
        (plant.utilities, MAX_UTILITIES, "utilities"),
        (plant.costs.laws, MAX_LAWS - 2, "cost laws"),  # the encoding adds up to two
        (plant.constraints.required_matches, MAX_REQUIRED, "required matches"),
    ):
        if len(things) > limit:
            raise Refusal(f"The limit for a synthesis is {limit} {what}.")


def _require_both_kinds(plant: Plant, cascade: Cascade) -> None:
    """A default utility has no price, so a cost search cannot fall back on one."""
    needs = ("hot", "heating", cascade.hot_utility), ("cold", "cooling", cascade.cold_utility)
    for kind, service, need in needs:
        if need and all(utility.kind != kind for utility in plant.utilities):
            raise Refusal(
                "Any network needs at least ",
                Amount(need, "power"),
                f" of {service}, and no {kind} utility is given. Add one, with its price, to `utilities`.",
            )


def _pricing_warnings(plant: Plant) -> tuple[Message, ...]:
    """A match that cannot be priced is not built. Refuses if that leaves a stream or utility with none."""
    if plant.costs.annual_factor is None:
        raise Refusal("A total annual cost needs a price on every utility, and an annual factor.")
    if unknown := [utility.name for utility in plant.utilities if utility.annual_price is None]:
        raise Refusal(
            f"A total annual cost needs a price on every utility, and has none for {listed(unknown)}. A price"
            " per tonne needs the `fluid`, the `pressure` of steam, or the `specific_enthalpy`."
        )
    indexed = IndexedPlant(plant)
    names = [side.name for side in indexed.sides]
    unpriced = np.argwhere(indexed.possible & (indexed.laws == NONE))
    if len(unmatched := np.setdiff1d(unpriced, np.argwhere(indexed.laws != NONE))):
        raise Refusal(
            f"No exchanger on {listed([names[side] for side in unmatched])} can be priced: "
            "no cost law fits, or the law needs an area and an `htc` is missing."
        )
    pairs = listed([f"{names[hot]} with {names[cold]}" for hot, cold in unpriced.tolist()])
    return (Message(f"These matches were not tried, as they lack an `htc` or a cost law: {pairs}."),) * bool(
        pairs
    )
