"""What a synthesis is asked to do."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from pinchworks.control import Control
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import CostLaw, Costs, Network, Plant, Utility
from pinchworks.model.expand import expand
from pinchworks.model.policy import default_utilities
from pinchworks.networks import size
from pinchworks.synthesis.annealing.encoding import (
    CLOSED,
    NO_NETWORK,
    Solution,
    decode_network,
    encode_network,
    encode_problem,
    possible_matches,
    sides_of,
    usable_law,
)
from pinchworks.synthesis.annealing.kernel.records import MAX_REQUIRED, MAX_STREAMS, NONE, Record
from pinchworks.synthesis.retrofit import StartingNetwork
from pinchworks.targeting import heat_cascade

Objective = Literal["energy", "cost"]

# For the energy objective an exchanger costs 1, and all the plant's heat this many.
HEATING_WEIGHT = 2e4
AREA_WEIGHT = 1e-3  # just enough to give Newton's method a curve to follow


@dataclass(frozen=True)
class SynthesisProblem:
    plant: Plant  # with its evaporators as streams, and with any default utilities
    objective: Objective
    start: StartingNetwork | None
    max_changes: int | None
    repiping_cost: float
    isothermal_mixing: bool
    added_utilities: tuple[Utility, ...]

    @classmethod
    def of(
        cls,
        plant: Plant,
        control: Control,
        *,
        objective: Objective | None = None,
        max_changes: int | None = None,
        repiping_cost: float = 0.0,
        isothermal_mixing: bool = False,
    ) -> "SynthesisProblem":
        plant = expand(plant)
        if len(plant.streams) > MAX_STREAMS or len(plant.constraints.required_matches) > MAX_REQUIRED:
            raise Refusal(
                f"The limit for a synthesis is {MAX_STREAMS} streams, evaporators' included, and "
                f"{MAX_REQUIRED} required matches."
            )
        objective = objective or ("cost" if plant.costs.laws else "energy")
        added = default_utilities(plant) if objective == "energy" else ()
        notes: tuple[Message, ...] = ()
        if objective == "cost":
            notes = _pricing_notes(plant)
            _require_utilities(plant)
        plant = replace(plant, utilities=(*plant.utilities, *added), assumptions=plant.assumptions + notes)
        start = StartingNetwork.of(plant, plant.network, control) if plant.network else None
        return cls(plant, objective, start, max_changes, repiping_cost, isothermal_mixing, added)

    @property
    def is_retrofit(self) -> bool:
        return self.start is not None and self.start.is_retrofit

    @property
    def rules_out_start(self) -> bool:
        """Whether the start, sound or not, mixes in a way that the answer may not."""
        return self.isothermal_mixing and self.start is not None and not self.start.mixes_isothermally

    @cached_property
    def _priced_plant(self) -> Plant:
        """The plant under the costs that the kernel is to minimise."""
        return self.plant if self.objective == "cost" else _priced_by_heating(self.plant, self.is_retrofit)

    def encode(self) -> Record:
        record = encode_problem(self._priced_plant, self.isothermal_mixing)
        if self.start:
            factor = self.plant.costs.annual_factor if self.objective == "cost" else 0.0
            repiping = self.repiping_cost * (factor or 0.0)
            self.start.encode(self.plant, self._priced_plant, record, self.max_changes, repiping)
        return record

    def first_solution(self) -> Solution:
        if self.start is None:
            return self._solution(NO_NETWORK, {})
        return self._solution(
            self.start.network, {name: number for number, name in enumerate(self.start.names)}
        )

    def encode_network(self, design: Network) -> Solution:
        """For a design made elsewhere, whose exchangers stand for the start's between the same sides."""
        solution = self._solution(design, self._originals_in(design, self.start) if self.start else {})
        units = [
            unit._replace(enlarged=self.is_retrofit and unit.original != NONE) for unit in solution.units
        ]
        return replace(solution, units=units)

    def _originals_in(self, design: Network, start: StartingNetwork) -> dict[str, int]:
        """An installed exchanger gains no shells, so it cannot stand for one that needs more."""
        free, originals = dict(enumerate(start.sized.exchangers)), {}
        for new in size(replace(self.plant, network=design)).exchangers:
            for number, old in free.items():
                has_shells = not start.is_retrofit or (new.shells or 1) <= (old.shells or 1)
                if (old.hot, old.cold) == (new.hot, new.cold) and has_shells:
                    originals[new.name] = number
                    del free[number]
                    break
        return originals

    def _solution(self, network: Network, originals: dict[str, int]) -> Solution:
        solution = encode_network(self._priced_plant, network, originals)
        if not self.isothermal_mixing:
            return solution
        return replace(solution, routes=[[(token, 1.0) for token, _ in route] for route in solution.routes])

    def decode_network(self, solution: Solution) -> Network:
        return decode_network(self.plant, solution, self.start.names if self.start else ())


def _priced_by_heating(plant: Plant, keeps_shells: bool) -> Plant:
    """Costs under which the cheapest network has the least heating, and then the fewest exchangers.

    The laws keep their classes, and whether they go by duty, since a retrofit counts its changes by those.
    """
    duty = sum(stream.duty for stream in plant.streams)
    per_area = AREA_WEIGHT * 10 * len(plant.streams) / duty
    laws = tuple(
        CostLaw(law.when, 1.0, per_area, 1.0, AREA_WEIGHT / duty if law.per_duty else 0.0)
        for law in (*plant.costs.laws, CostLaw())
    )
    utilities = tuple(
        replace(utility, htc=utility.htc or 1.0, annual_price=HEATING_WEIGHT / duty * (utility.kind == "hot"))
        for utility in plant.utilities
    )
    return replace(
        plant,
        streams=tuple(replace(stream, htc=stream.htc or 1.0) for stream in plant.streams),
        utilities=utilities,
        costs=Costs(annual_factor=1.0, laws=laws, shells=plant.costs.shells if keeps_shells else None),
    )


def _require_utilities(plant: Plant) -> None:
    """A default utility has no price, so a cost search cannot fall back on one."""
    if not (missing := {"hot", "cold"} - {utility.kind for utility in plant.utilities}):
        return
    cascade = heat_cascade(plant)
    for kind, service, need in (
        ("hot", "heating", cascade.hot_utility),
        ("cold", "cooling", cascade.cold_utility),
    ):
        if kind in missing and need > CLOSED * (cascade.hot_duty + cascade.cold_duty):
            raise Refusal(
                "Any network needs at least ",
                Amount(need, "power"),
                f" of {service}, and no {kind} utility is given. Add one, with its price, to `utilities`.",
            )


def _pricing_notes(plant: Plant) -> tuple[Message, ...]:
    """A match that cannot be priced is not built. Refuses if that leaves a stream or utility with none."""
    if plant.costs.annual_factor is None or any(utility.annual_price is None for utility in plant.utilities):
        raise Refusal("A total annual cost needs a price on every utility, and an annual factor.")
    sides = sides_of(plant)
    priced: set[int] = set()
    unpriced = []
    for pair in possible_matches(plant):
        if usable_law(plant, sides[pair[0]], sides[pair[1]]):
            priced.update(pair)
        else:
            unpriced.append(pair)
    stranded = sorted({number for pair in unpriced for number in pair} - priced)
    if stranded:
        raise Refusal(
            f"No exchanger on {listed([sides[number].name for number in stranded])} can be priced: "
            "no cost law fits, or the law needs an area and an `htc` is missing."
        )
    if not unpriced:
        return ()
    names = listed([f"{sides[hot].name} with {sides[cold].name}" for hot, cold in unpriced])
    return (Message(f"For want of an `htc` or of a cost law, these matches were not tried: {names}."),)
