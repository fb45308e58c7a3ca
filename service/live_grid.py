"""The answer to one edit of the grid diagram: the evaluator's figures, on the layout that reports use."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import orjson

from pinchworks.control import Cancelled, Control, Deadline
from pinchworks.messages import Message, Refusal
from pinchworks.model import Exchanger, Network, Plant, Route, Split
from pinchworks.model.cases import network_in, one_case
from pinchworks.model.network import Mixer, exchangers_on, splits_on
from pinchworks.model.policy import default_utilities
from pinchworks.networks.drafts import Draft, DraftEvaluation, Regions, is_gap
from pinchworks.tolerances import BALANCE_TOLERANCE
from schemas import limits
from schemas.analyses.evaluation import EvaluatedExchangerSchema, StreamOutcomeSchema
from schemas.faults import InvalidDocument
from schemas.grid import GridLayoutSchema, GridRequestSchema, GridSchema
from schemas.plant.network import NetworkSchema
from schemas.problems import invalid_problem, problem
from schemas.units import using
from service.plots.grid_layout import GridNetwork, SplitLayout, Track
from service.study import Record, Study

_REQUEST, _RESULT, _LAYOUT = GridRequestSchema(), GridSchema(exclude=["layout"]), GridLayoutSchema()
_STREAMS = StreamOutcomeSchema(many=True)
_GAPS, _NETWORK = EvaluatedExchangerSchema(many=True), NetworkSchema(only=["routes"])


def answer(document: Any) -> bytes | Record:
    """The grid as JSON, or else a problem."""
    try:
        return orjson.dumps(grid_of(document))
    except InvalidDocument as error:
        return invalid_problem(error.faults)
    except Refusal as refusal:
        return problem("no-answer", str(refusal))
    except Cancelled:
        detail = f"The limit for one edit is {limits.GRID_SECONDS:g} s. Run `evaluation` on this network."
        return problem("too-slow", detail)


def grid_of(document: Any) -> Record:
    """Raises `InvalidDocument`, or `Refusal` in the document's units."""
    request = _REQUEST.read(document)
    try:
        case, plant, whole = _in_case(request.plant, document.get("operating_case"))
        regions = _running_regions(request.options.get("regions", {}), whole, plant)
        draft = Draft(plant, regions, Deadline(Control(), limits.GRID_SECONDS))
        solved, note = _solve(draft, request.options)
        evaluation = draft.evaluate()
    except Refusal as refusal:
        raise Refusal(refusal.message.render(request.units.show)) from None
    more = {
        "operating_case": case,
        "idle": list(_idle(whole, draft)),
        "solved": solved,
        "note": note,
        "default_utilities": default_utilities(replace(draft.plant, utilities=request.plant.utilities)),
        "currency": plant.costs.currency,
    }
    with using(request.units):
        result = _RESULT.dump(vars(evaluation) | more) | {"units": request.units.names}
        layout = _Layout(document, result, draft, evaluation).as_data(whole)
        return result | {"layout": _LAYOUT.dump(layout)}


def _in_case(plant: Plant, name: str | None) -> tuple[str | None, Plant, Network]:
    """The case to show, its plant, and the whole network with its idle exchangers and closed branches."""
    network = plant.network or Network((), {})
    if not plant.operating_cases:
        return None, plant, network
    case = max(plant.operating_cases, key=lambda case: (case.name == name, case.hours_per_year))
    return case.name, one_case(plant, case.name), network_in(network, case)


def _running_regions(regions: Regions, whole: Network, plant: Plant) -> Regions:
    running = {exchanger.name for exchanger in plant.network.exchangers} if plant.network else set()
    return {
        stream: [
            r for r, step in zip(given, route, strict=True) if isinstance(step, Split) or step in running
        ]
        for stream, given in regions.items()
        if len(route := whole.routes.get(stream, ())) == len(given)
    }


def _idle(whole: Network, draft: Draft) -> Iterator[Record]:
    running = {exchanger.name for exchanger in draft.network.exchangers}
    branches = (b for route in whole.routes.values() for split in splits_on(route) for b in split.branches)
    closed = {name for branch in branches if not branch.fraction for name in exchangers_on(branch.route)}
    for each in whole.exchangers:
        if each.name not in running:
            flows = each.hot in draft.sides and each.cold in draft.sides and each.name not in closed
            yield {"name": each.name, "can_run": flows}


def _solve(draft: Draft, options: Record) -> tuple[Exchanger | None, Message | None]:
    solved = note = None
    if name := options.get("choose_utility"):
        draft.put(solved := draft.with_best_utility(name))
    if name := options.get("tick_off"):
        solved, note = draft.tick_off(name)
    if reach := options.get("reach"):
        solved = draft.reaching(reach["exchanger"], reach["terminal"], reach["temperature"])
    if solved:
        draft.put(solved)
    return solved, note


class _Layout:
    """The report's layout of the network with its gaps filled, arranged along the routes."""

    def __init__(self, document: Record, result: Record, draft: Draft, evaluation: DraftEvaluation) -> None:
        self.draft, self.evaluation = draft, evaluation
        self.sized = {sized.name: sized for sized in (*evaluation.exchangers, *evaluation.gaps)}
        network = _NETWORK.dump(replace(draft.network, routes=evaluation.routes))
        # A line runs as far as its stream can go, which for a soft target is further than it must.
        ends = [
            replace(each, t_outlet=draft.sides[each.name].t_target)
            if self._spare(each.name) or any(map(is_gap, evaluation.routes[each.name]))
            else each
            for each in evaluation.streams
        ]
        filled = result | {
            "network": network,
            "exchangers": [*result["exchangers"], *_GAPS.dump(evaluation.gaps)],
            "streams": _STREAMS.dump(ends),
        }
        self.grid = GridNetwork(Study("evaluation", document, filled))
        drawn = self.grid.pinches
        self.first_region = result["pinches"].index(drawn[0]) if drawn else self._only_region()
        for stream, route in network["routes"].items():
            self._place_empty_splits(stream, route)

    def _spare(self, stream: str) -> float:
        whole = self.draft.profiles[stream].duty
        spare = whole - self.evaluation.paths[stream].exchanged
        return spare if spare > BALANCE_TOLERANCE * whole else 0.0

    def _only_region(self) -> int:
        """With no pinch inside the grid, it is below a pinch at its hot edge and else above."""
        return int(self.evaluation.diagnosis.hot_utility_target == 0)

    def _place_empty_splits(self, stream: str, route: list[Any]) -> None:
        steps = [
            pair for pair in zip(self.evaluation.routes[stream], route, strict=True) if not is_gap(pair[0])
        ]
        for (step, dumped), region in zip(steps, self.draft.regions.get(stream, ()), strict=False):
            if isinstance(step, Split) and not any(exchangers_on((step,))):
                dumped["zone"] = min(max(region - self.first_region, 0), len(self.grid.pinches))

    def as_data(self, whole: Network) -> Record:
        layout = self.grid.layout
        return {
            "columns": layout.columns,
            "first_region": self.first_region,
            "pinch_columns": layout.pinch_columns,
            "tracks": [self._track(track, whole.routes.get(track.name, ())) for track in layout.tracks],
        }

    def _track(self, track: Track, whole: Route) -> Record:
        first, last = (self.first_region + zone for zone in self.grid.zones_of(track))
        columns = {node.exchanger: node.column for node in track.nodes}
        splits = {id(split.step): split for split in track.splits}
        mixers: Iterator[Mixer] = iter(self.evaluation.paths[track.name].mixers)  # inner splits first

        def steps_of(drawn: Sequence[Any], given: Route) -> list[Record]:
            own = ((index, step) for index, step in enumerate(given) if isinstance(step, Split))
            return [
                end_of(step, None if is_gap(step) else given.index(step))
                if isinstance(step, str)
                else split_of(splits[id(step)], *next(own))
                for step in drawn
            ]

        def end_of(name: str, index: int | None) -> Record:
            sized = self.sized[name]
            return {
                "kind": "gap" if is_gap(name) else "exchanger",
                "index": index,
                "exchanger": None if is_gap(name) else name,
                "heat": sized.duty,
                "first_column": columns[name],
                "last_column": columns[name],
                "t_out": sized.t_hot_out if track.kind == "hot" else sized.t_cold_out,
                "branches": [],
            }

        def split_of(split: SplitLayout, index: int, given: Split[str]) -> Record:
            flowing = [(number, branch) for number, branch in enumerate(given.branches) if branch.fraction]
            branches = [
                {
                    "index": number,
                    "row": row,
                    "fraction": fraction,
                    "steps": steps_of(drawn["route"], own.route),
                }
                for (row, fraction), drawn, (number, own) in zip(
                    split.branches, split.step["branches"], flowing, strict=True
                )
            ]
            parts, mixes = (split.fork, split.join) if track.kind == "hot" else (split.join, split.fork)
            return {
                "kind": "split",
                "index": index,
                "exchanger": None,
                "heat": None,
                "first_column": parts.column,
                "last_column": mixes.column,
                "t_out": self.draft.profiles[track.name].temperature(next(mixers).end),
                "branches": branches,
            }

        return {
            "stream": track.name,
            "row": track.rows[0],
            "rows": len(track.rows),
            "t_end": self.draft.sides[track.name].t_target,
            "spare_heat": self._spare(track.name),
            "first_region": first,
            "last_region": last,
            "steps": steps_of(track.route, whole),
        }
