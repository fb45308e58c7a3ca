"""The network that a search is given to start from."""

from dataclasses import dataclass, replace

from pinchworks.control import Control
from pinchworks.model import Network, Plant, Route
from pinchworks.networks import SizedNetwork, size
from pinchworks.networks.costing import is_idle
from pinchworks.networks.layout import Course
from pinchworks.networks.sizing import size_with_courses
from pinchworks.synthesis.encoding import NO_LIMIT
from pinchworks.synthesis.kernel.records import COLD, HOT, Record
from pinchworks.synthesis.transcription import only

SAME_TEMPERATURE = 1e-3  # K


@dataclass(frozen=True)
class StartingPoint:
    network: Network  # with every duty, and no idle exchanger
    sized: SizedNetwork
    is_retrofit: bool  # some exchanger has an installed area
    mixes_evenly: bool  # the branches of every split end at one temperature

    @classmethod
    def of(cls, plant: Plant, given: Network, control: Control) -> "StartingPoint":
        duties = {e.name: e.duty for e in size(plant, control).exchangers if not is_idle(e) and e.duty > 0}
        busy = only(given, duties)
        network = replace(busy, exchangers=tuple(replace(e, duty=duties[e.name]) for e in busy.exchangers))
        sized, courses = size_with_courses(replace(plant, network=network), control)
        is_retrofit = any(exchanger.area for exchanger in given.exchangers)
        return cls(network, sized, is_retrofit, all(map(_mixes_evenly, courses)))

    @property
    def names(self) -> list[str]:
        return [exchanger.name for exchanger in self.network.exchangers]

    def encode(
        self, plant: Plant, priced: Plant, problem: Record, most_changes: int | None, repiping_cost: float
    ) -> None:
        """`priced` is the plant as `problem` holds it, and `repiping_cost` is by the year."""
        problem["originals"], problem["is_retrofit"] = len(self.names), self.is_retrofit
        problem["most_changes"] = NO_LIMIT if most_changes is None else most_changes
        problem["repiping_cost"], problem["change_toll"] = repiping_cost, problem["toll"]
        sides = {name: number for number, name in enumerate(plant.sides())}
        modelled = size(replace(priced, network=self.network)).exchangers
        for record, sized, model in zip(problem["original"], self.sized.exchangers, modelled, strict=False):
            record["side"] = hot, cold = sides[sized.hot], sides[sized.cold]
            record["law"], record["duty"] = problem["law_of"][hot, cold], sized.duty
            record["shells"] = sized.shells or 1
            if sized.area is not None or (sized.u is None and sized.approach <= 0):
                record["area"] = sized.installed_area or sized.area or 0.0
                record["capacity"] = max(record["area"], sized.area or 0.0)
            elif sized.law is None or plant.costs.laws[sized.law].per_area:
                # With no film coefficients, all that is known is that it can do as much as today.
                record["area"] = record["capacity"] = model.area or 0.0
        numbers = {name: number for number, name in enumerate(self.names)}
        for stream in plant.streams:
            order = problem["original_order"][HOT if stream.kind == "hot" else COLD]
            _mark_order(self.network.routes.get(stream.name, ()), [], numbers, order)


def _mixes_evenly(course: Course) -> bool:
    temperature = course.curve.temperature
    return all(
        abs(temperature(end) - temperature(mixer.end)) <= SAME_TEMPERATURE
        for mixer in course.mixers
        for _, end in mixer.branch_ends
    )


def _mark_order(route: Route, upstream: list[int], numbers: dict[str, int], order: Record) -> list[int]:
    """Marks who is upstream of whom, and returns the route's own exchangers."""
    own: list[int] = []
    for step in route:
        before = upstream + own
        if isinstance(step, str):
            order[before, numbers[step]], order[numbers[step], before] = 1, -1
            own.append(numbers[step])
        else:
            for branch in step.branches:
                own += _mark_order(branch.route, before, numbers, order)
    return own
