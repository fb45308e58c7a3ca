"""The heat balances of a list of exchangers, and the streams and network that its reconciled figures make."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

from pinchworks.messages import Dimension
from pinchworks.model import Kind, Segment, Stream
from pinchworks.thermal.profile import Profile
from schemas.tables.cells import excerpt
from schemas.tables.measures import Amount
from schemas.tables.reading import LEFT_OUT
from schemas.tables.reconciliation import Balance, Variable, reconcile
from schemas.tables.routing import SAME_TEMPERATURE, Parallel, Side, Stage
from schemas.tables.rows import Entry, Row
from schemas.units import Units

# The standard deviations of plant measurements.
TEMPERATURE_ERROR = 0.5  # K
FLOW_ERROR = 0.02  # of a duty or a flow
UNKNOWN_TEMPERATURE = 50.0  # K, of a first estimate
GROSS_ERROR = 4.0  # standard deviations that a figure would have to move
MOST_SMOOTHING = 0.25  # K; segments are merged only if no temperature moves by more, or by its last digit
LEAST_SHARE = 1e-6  # of a branch, and of a duty against its estimate
MOST_REPORTED = 20


@dataclass(eq=False)
class Listed:
    """A row of the list."""

    row: Row
    name: str
    hot: Side
    cold: Side
    duties: list[Amount]
    flows: dict[Side, tuple[Amount, ...]]  # the factors of a side's heat capacity flow
    extras: dict[str, float]

    @property
    def title(self) -> str:
        return f"'{excerpt(self.name)}'" if self.name else "This exchanger"


@dataclass(eq=False)
class Path:
    """A process stream's way through the list. Its `profile` is known if a table of streams has it."""

    name: str
    kind: Kind
    stages: list[Stage]
    profile: Profile[Stream] | None
    joints: list[Variable] = field(default_factory=list)  # around the stages: heats, or else temperatures


@dataclass
class _Figure:
    """A figure of the list, with its variable."""

    listed: Listed
    quantity: str
    dimension: Dimension
    variable: Variable
    written: float


class Balances:
    def __init__(self, listed: list[Listed], paths: list[Path]) -> None:
        self.names = {each.row: each.name for each in listed}
        self.balances: list[Balance] = []
        self.figures: list[_Figure] = []
        self.duties: dict[Row, Variable] = {}
        self.ends: dict[Side, tuple[Variable, Variable]] = {}
        self.fractions: dict[Parallel, list[Variable]] = {}
        self.placed = {side: path for path in paths for stage in path.stages for side in stage.sides()}
        self.on_profiles = {side.row for side, path in self.placed.items() if path.profile}
        for each in listed:
            self._add_exchanger(each)
        for path in paths:
            self._add_path(path)

    def _figure(
        self, listed: Listed, quantity: str, dimension: Dimension, value: float, step: float
    ) -> Variable:
        error = TEMPERATURE_ERROR if dimension == "temperature" else FLOW_ERROR * value
        variable = Variable(value, error, step)
        self.figures.append(_Figure(listed, quantity, dimension, variable, value))
        return variable

    def _add_exchanger(self, listed: Listed) -> None:
        stated = [self._figure(listed, "duty", "power", abs(each.value), each.step) for each in listed.duties]
        duty = self.duties[listed.row] = stated[0] if stated else Variable(listed.hot.duty, listed.hot.duty)
        for other in stated[1:]:
            self.balances.append(((duty, other), partial(_difference, duty, other)))
        for side in (listed.hot, listed.cold):
            if not (side.inlet and side.outlet):
                continue
            ends = []
            for word, end, estimate in (("inlet", side.inlet, side.start), ("outlet", side.outlet, side.end)):
                ends.append(self._figure(listed, f"{side.kind}_{word}", "temperature", end.value, end.step))
                if end.step == math.inf:  # the user says that it is wrong
                    ends[-1].given, ends[-1].error, ends[-1].step = (
                        side.sign * estimate,
                        UNKNOWN_TEMPERATURE,
                        None,
                    )
            self.ends[side] = ends[0], ends[1]
            if factors := listed.flows.get(side):
                value = abs(math.prod(factor.value for factor in factors))
                step = value * math.hypot(*(factor.step / factor.value for factor in factors))
                flow = self._figure(
                    listed, f"{side.kind}_heat_capacity_flow", "heat_capacity_flow", value, step
                )
                self.balances.append(
                    ((duty, flow, *ends), partial(_side_balance, side.sign, duty, flow, *ends))
                )

    def _add_path(self, path: Path) -> None:
        sign, profile = next(path.stages[0].sides()).sign, path.profile
        heat = 0.0
        # The heat before the first stage is exactly 0.
        path.joints = [
            Variable(0.0, 0.0) if profile else Variable(sign * path.stages[0].start, UNKNOWN_TEMPERATURE)
        ]
        for stage in path.stages:
            heat += stage.duty
            first = path.joints[-1]
            last = (
                Variable(heat, profile.duty) if profile else Variable(sign * stage.end, UNKNOWN_TEMPERATURE)
            )
            path.joints.append(last := first if not profile and stage.end == stage.start else last)
            own = [first, last, *self._variables_of(stage)]
            self.balances.append((own, partial(self._stage_balance, stage, first, last, profile)))
        if profile is None:
            return
        final = next(path.stages[-1].sides())
        if abs(sign * path.stages[-1].end - profile.side.t_target) <= SAME_TEMPERATURE:
            path.joints[-1].given, path.joints[-1].error = profile.duty, 0.0
        else:
            note = f"'{excerpt(path.name)}' does not reach the target that the table of streams gives."
            final.row.findings.warn(note, final.row.place())

    def _variables_of(self, stage: Stage) -> Iterator[Variable]:
        if isinstance(stage, Side):
            yield from (self.duties[stage.row], *self.ends[stage])
            return
        self.fractions[stage] = [Variable(flow / stage.flow, flow / stage.flow) for flow in stage.flows]
        yield from self.fractions[stage]
        for branch in stage.branches:
            for inner in branch:
                yield from self._variables_of(inner)

    def _duty_of(self, stage: Stage) -> float:
        return sum(self.duties[side.row].value for side in stage.sides())

    def _shares(self, stage: Parallel) -> list[float]:
        shares = [max(fraction.value, LEAST_SHARE) for fraction in self.fractions[stage]]
        return [share / sum(shares) for share in shares]

    def _walk(self, stage: Stage, heat: float, share: float) -> Iterator[tuple[Side, float, float]]:
        """Each side, with the heats between which it lies on the profile of the whole flow."""
        if isinstance(stage, Side):
            yield stage, heat, heat + self._duty_of(stage) / share
            return
        for branch, fraction in zip(stage.branches, self._shares(stage), strict=True):
            reached = heat
            for inner in branch:
                yield from self._walk(inner, reached, share * fraction)
                reached += self._duty_of(inner) / (share * fraction)

    def _stage_balance(
        self, stage: Stage, first: Variable, last: Variable, profile: Profile[Stream] | None
    ) -> list[float]:
        """A stream that only the list gives has one heat capacity flow within a stage."""
        duty = self._duty_of(stage) or LEAST_SHARE
        curve: Callable[[float], float] = (
            profile.temperature
            if profile
            else lambda heat: first.value + (last.value - first.value) * heat / duty
        )
        residuals = [last.value - first.value - duty] if profile else []
        for side, *heats in self._walk(stage, first.value if profile else 0.0, 1.0):
            residuals += [end.value - curve(heat) for end, heat in zip(self.ends[side], heats, strict=True)]
        return residuals

    def reconcile(self) -> bool:
        """False if a row cannot be right; the one that would have to move furthest is then asked about."""
        reconcile(self.balances)
        for row, duty in self.duties.items():
            # The streams that the list defines take up a move that is far below the last digit.
            if row not in self.on_profiles and abs(duty.value - duty.given) < (duty.step or 0) / 20:
                duty.value = duty.given
        misfits: dict[Listed, float] = {}
        for figure in self.figures:
            misfits[figure.listed] = math.hypot(misfits.get(figure.listed, 0.0), figure.variable.deviation())
        spoilt = [each for each in misfits if not self.duties[each.row].value > LEAST_SHARE * each.hot.duty]
        for each in spoilt:
            detail = f"{each.title} cannot be right: the other rows leave it no duty."
            each.row.findings.refuse(each.row.place("duty"), detail)
        gross = [figure for figure in self.figures if figure.variable.deviation() > GROSS_ERROR]
        if spoilt or not gross or any(figure.listed.row.told for figure in gross):
            return not spoilt
        worst = max({figure.listed for figure in gross}, key=lambda each: (misfits[each], -each.row.number))
        figure = max(
            (each for each in gross if each.listed is worst), key=lambda each: each.variable.deviation()
        )
        units = Units(worst.row.measures.document_units())
        detail = (
            f"{worst.title} cannot be right: for the heat to balance, its {_described(figure, units)}. "
            "Correct the row. Or is it to be reconciled all the same?"
        )
        worst.row.ask_role(worst.row.place(), detail, "exchanger", LEFT_OUT)
        return False

    def exchanger_of(self, listed: Listed) -> dict[str, Any]:
        fields = {"name": listed.name, "hot": listed.hot.fluid, "cold": listed.cold.fluid}
        extras: dict[str, Any] = {
            role: listed.extras[role] for role in ("area", "u") if role in listed.extras
        }
        if "area" in extras and "shells" in listed.extras:
            extras["shells"] = round(listed.extras["shells"])
        duty = self.duties[listed.row]
        return {**fields, "duty": _tidy(duty), **extras}

    def stream_of(self, path: Path) -> Entry:
        """The stream that runs through the reconciled temperatures, in as few segments as fit them."""
        sign = next(path.stages[0].sides()).sign
        points = [
            (0.0, sign * round(path.joints[0].value, 3))
        ]  # heat, and temperature rising along the stream
        for stage, joint in zip(path.stages, path.joints[1:], strict=True):
            duty = sum(_tidy(self.duties[side.row]) for side in stage.sides())
            points.append((points[-1][0] + duty, max(points[-1][1], sign * round(joint.value, 3))))
        for at, (stage, following) in enumerate(pairwise(path.stages), 1):
            # A branch that passes the mixed temperature has the split's heat capacity flow all the way.
            (heat, level), (end_heat, end_level), (next_heat, next_level) = points[at - 1 : at + 2]
            if isinstance(stage, Parallel) and isinstance(following, Side):
                reach = max(last for _, _, last in self._walk(stage, heat, 1.0))
                top = level + (end_level - level) * (reach - heat) / (end_heat - heat)
                if reach < next_heat and top < next_level:
                    points[at] = reach, round(top, 3)
        sides = [side for stage in path.stages for side in stage.sides()]
        steps = [end.step for side in sides for end in (side.inlet, side.outlet) if end]
        points = _straightened(points, min(MOST_SMOOTHING, max(steps)))
        segments = [Segment(sign * end[1], end[0] - start[0]) for start, end in pairwise(points)]
        path.profile = Profile(Stream(path.name, path.kind, sign * points[0][1], tuple(segments)))
        fields: dict[str, Any] = {"name": path.name, "kind": path.kind, "t_supply": sign * points[0][1]}
        parts = [{"t_target": segment.t_target, "duty": segment.duty} for segment in segments]
        return Entry(
            fields | (parts[0] if len(parts) == 1 else {"segments": parts}), [sides[0].row], path.kind
        )

    def route_of(self, path: Path) -> list[Any]:
        """The stream's route. Its exchangers' temperatures become those that an evaluation will find."""
        heat = 0.0
        for stage in path.stages if path.profile else ():
            for side, *heats in self._walk(stage, heat, 1.0):
                for end, at in zip(self.ends[side], heats, strict=True):
                    end.value = path.profile.temperature(at) if path.profile else end.value
            heat += self._duty_of(stage)
        return [self._step(stage) for stage in path.stages]

    def _step(self, stage: Stage) -> Any:
        if isinstance(stage, Side):
            return self.names[stage.row]
        shares = [max(round(share, 6), LEAST_SHARE) for share in self._shares(stage)]
        shares[shares.index(max(shares))] += 1 - sum(shares)
        pairs = zip(shares, stage.branches, strict=True)
        return {
            "branches": [{"fraction": share, "route": list(map(self._step, route))} for share, route in pairs]
        }

    def report(self, units: Units) -> list[dict[str, Any]]:
        """Every figure that moved, in the document's units. Those beyond their rounding get a warning."""
        moved = [
            each
            for each in self.figures
            if abs(each.variable.value - each.written)
            > (each.variable.step or 0) / 20 + 1e-3 * each.variable.error
        ]
        far = [each for each in moved if abs(each.variable.value - each.written) > (each.variable.step or 0)]
        far.sort(key=lambda each: -abs(each.variable.value - each.written) / each.variable.error)
        findings = self.figures[0].listed.row.findings
        if moved:
            findings.warn(
                f"The list was reconciled by least squares: {len(moved)} of its {len(self.figures)} figures "
                f"moved, {len(far) or 'none'} of them by more than the last digit."
            )
        for figure in far[:MOST_REPORTED]:
            findings.warn(
                f"Reconciled: the {_described(figure, units, figure.listed.title)}.",
                figure.listed.row.place(),
            )
        return [
            {
                "exchanger": figure.listed.name,
                "quantity": figure.quantity,
                "given": _in(units, figure.written, figure.dimension),
                "reconciled": _in(units, figure.variable.value, figure.dimension),
                "unit": units.label(figure.dimension),
            }
            for figure in moved
        ]


def _difference(one: Variable, other: Variable) -> list[float]:
    return [one.value - other.value]


def _side_balance(
    sign: float, duty: Variable, flow: Variable, inlet: Variable, outlet: Variable
) -> list[float]:
    return [duty.value - flow.value * sign * (outlet.value - inlet.value)]


def _tidy(duty: Variable) -> float:
    return duty.given if duty.value == duty.given else float(f"{duty.value:.7g}")


def _in(units: Units, value: float, dimension: Dimension) -> float:
    return float(f"{units.from_engine(value, dimension):.6g}")


def _described(figure: _Figure, units: Units, owner: str = "") -> str:
    given, found = (_in(units, value, figure.dimension) for value in (figure.written, figure.variable.value))
    name = figure.quantity.replace("_", " ") + (f" of {owner}" if owner else "")
    return f"{name} moves from {given:g} to {found:.5g} {units.label(figure.dimension)}"


def _straightened(points: list[tuple[float, float]], tolerance: float) -> list[tuple[float, float]]:
    """Without the corners that lie within the tolerance of a straight line."""
    kept, low, high = [points[0]], -math.inf, math.inf
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        heat, level = kept[-1]
        if corner[0] == heat:  # a duty that is lost in the rounding of the others
            continue
        low = max(low, (corner[1] - tolerance - level) / (corner[0] - heat))
        high = min(high, (corner[1] + tolerance - level) / (corner[0] - heat))
        changes_phase = (before[1] == corner[1]) != (corner[1] == after[1])
        if changes_phase or not low <= (after[1] - level) / (after[0] - heat) <= high:
            kept, low, high = [*kept, corner], -math.inf, math.inf
    return [*kept, points[-1]]
