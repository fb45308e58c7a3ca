"""An existing plant from its list of exchangers: the rows, their fluids, and the utilities among those."""

import math
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from marshmallow import ValidationError

from pinchworks.model import Kind, Stream
from pinchworks.model.streams import KINDS
from pinchworks.thermal.profile import Profile
from schemas import limits
from schemas.plant.streams import StreamSchema
from schemas.tables.balances import Balances, Listed, Path
from schemas.tables.cells import excerpt
from schemas.tables.coefficients import add_coefficients
from schemas.tables.findings import MOST_NAMED, refusal
from schemas.tables.reading import LEFT_OUT
from schemas.tables.routing import SAME_TEMPERATURE, Parallel, Side, Stage, stages_of
from schemas.tables.rows import Entry, Row
from schemas.tables.streams import NARROW_SPAN, flow_times
from schemas.tables.vocabulary import squeezed, utility_named
from schemas.units import Units, using

ONE_LEVEL = 5.0  # K; uses of a utility whose inlets are further apart are of different levels
ASSUMED_APPROACH = {"hot": 50.0, "cold": 20.0}  # K, of a utility whose temperatures the list leaves out
ODD_FLOW = 1.25  # a heat capacity flow this many times that of the rest of its stream is suspect
LIKE_FLOW = 1.1
MOST_PLAUSIBLE = 1e8  # kW or m2


@dataclass
class ListedNetwork:
    section: dict[str, Any]  # the document's `network`, in the engine's units
    exchangers: list[Entry]
    balances: Balances = field(repr=False)

    def adjustments(self, units: Units) -> list[dict[str, Any]]:
        return self.balances.report(units)


def read_network(rows: list[Row], streams: list[Entry], utilities: list[Entry]) -> ListedNetwork | None:
    """Adds the list's streams and utilities to those that other tables gave. Nothing if a row is in doubt."""
    findings = rows[0].findings
    if len(rows) > limits.EXCHANGERS:
        raise refusal(f"The list has {len(rows)} exchangers; the limit is {limits.EXCHANGERS}.")
    listed = [found for row in rows if (found := _read_row(row))]
    _name_exchangers(listed)
    bought, process = _sort_fluids(listed, streams, utilities)
    known = {entry.fields["name"]: profile for entry in streams if (profile := _profile_of(entry, process))}
    if not findings.open_count:
        _estimate_duties(listed, process, known)
    if findings.open_count or not listed:
        return None
    paths = [path for name, sides in process.items() for path in _paths(name, sides, known.get(name))]
    if not findings.open_count:
        _check_flows(listed, paths)
    if findings.open_count:
        return None
    balances = Balances(listed, paths)
    if not balances.reconcile():
        return None
    for sides in bought.values():
        _place_utility(sides, {each.row: each for each in listed}, utilities)
    if built := [balances.stream_of(path) for path in paths if path.profile is None]:
        findings.warn(
            "Each stream is taken to be a straight line within each exchanger. If one starts to boil or "
            "condense inside an exchanger, the targets may be far out: give its segments in a table."
        )
    streams += built
    routes = {path.name: balances.route_of(path) for path in paths}
    for entry in streams:
        if not routes.setdefault(entry.fields["name"], []):
            findings.warn("No exchanger of the list is on this stream.", entry.rows[0].place())
    add_coefficients(listed, streams + utilities, balances)
    exchangers = [Entry(balances.exchanger_of(each), [each.row]) for each in listed]
    section = {"exchangers": [entry.fields for entry in exchangers], "routes": routes}
    return ListedNetwork(section, exchangers, balances)


def _read_row(row: Row) -> Listed | None:
    prefixes = ("shell_", "tube_") if "shell_t_supply" in row.columns else ("hot_", "cold_")
    ends = {prefix: (row.amount(f"{prefix}t_supply"), row.amount(f"{prefix}t_target")) for prefix in prefixes}
    if prefixes[0] == "shell_":
        (shell_in, shell_out), (tube_in, tube_out) = ends.values()
        pairs = ((shell_in, tube_in), (shell_in, shell_out), (tube_out, tube_in))
        is_shell_hot = next((one.value > other.value for one, other in pairs if one and other), True)
        prefixes = prefixes if is_shell_hot else (prefixes[1], prefixes[0])
    hot = Side(row, prefixes[0], "hot", row.text(f"{prefixes[0]}name"), *ends[prefixes[0]])
    cold = Side(row, prefixes[1], "cold", row.text(f"{prefixes[1]}name"), *ends[prefixes[1]])
    duties = [duty for prefix in ("", *prefixes) if (duty := row.amount(f"{prefix}duty"))]
    flows = {side: factors for side in (hot, cold) if side.end > side.start and (factors := _flow_of(side))}
    extras = {
        role: amount.value
        for role in ("area", "shells", "u")
        if (amount := row.amount(role)) and amount.value
    }
    if row.unread:
        return None
    if duties and not any(duty.value for duty in duties):
        row.leave_out(LEFT_OUT, "Left out, having no duty.")
        return None
    found = Listed(row, row.name, hot, cold, [duty for duty in duties if duty.value], flows, extras)
    stated = [abs(duty.value) for duty in found.duties]
    stated += [
        abs(math.prod(each.value for each in flow)) * (side.end - side.start) for side, flow in flows.items()
    ]
    hot.duty = cold.duty = stated[0] if stated else 0.0
    return found if _is_possible(found) else None


def _flow_of(side: Side) -> tuple[Any, ...] | None:
    """The factors of a side's heat capacity flow, if the row gives it."""
    row, prefix = side.row, side.prefix
    if (flow := row.amount(f"{prefix}heat_capacity_flow")) and flow.value:
        return (flow,)
    heat = row.amount(f"{prefix}specific_heat")
    factors = flow_times(row, heat, prefix) if heat else None
    return factors if factors and all(factor.value for factor in factors) else None


def _is_possible(listed: Listed) -> bool:
    row, hot, cold = listed.row, listed.hot, listed.cold
    faults = []
    for side in (hot, cold):
        if side.end < side.start - NARROW_SPAN:
            change = "warms up" if side is hot else "cools down"
            faults.append((f"{side.prefix}t_target", f"its {side.kind} side {change}"))
        elif side.end < side.start:  # a change of phase, as two thermometers read it
            side.start = side.end = (side.start + side.end) / 2
        if not side.fluid and (side.inlet or side.outlet):
            faults.append((f"{side.prefix}name", f"its {side.kind} fluid has no name"))
    for warm, cool, role in ((hot.inlet, cold.outlet, "t_supply"), (hot.outlet, cold.inlet, "t_target")):
        if warm and cool and warm.value <= cool.value and not faults:
            faults.append((hot.prefix + role, "the hot side is no hotter than the cold side at this end"))
    for role, value in {"duty": hot.duty, **listed.extras}.items():
        if value and not 1 / MOST_PLAUSIBLE < value < MOST_PLAUSIBLE:
            faults.append((role, f"its `{role}` is negative, or far too small or too large"))
    for role, fault in faults:
        row.findings.refuse(row.place(role), f"{listed.title} cannot be right: {fault}.")
    return not faults


def _name_exchangers(listed: list[Listed]) -> None:
    first_of: dict[str, Row] = {}
    for each in listed:
        if not each.name:
            each.name = f"E (row {each.row.number + 1})"
        if (first := first_of.setdefault(each.name, each.row)) is not each.row:
            detail = f"'{excerpt(each.name)}' is already the tag in {first.place()}. Give each row its own."
            each.row.findings.refuse(each.row.place("name"), detail)


Fluids = dict[str, list[Side]]


def _sort_fluids(listed: list[Listed], streams: list[Entry], utilities: list[Entry]) -> tuple[Fluids, Fluids]:
    """The sides of each utility and of each process stream, by the name that it gets."""
    groups: dict[tuple[str, Kind], list[Side]] = {}
    for side in (side for each in listed for side in (each.hot, each.cold)):
        side.fluid = side.fluid or f"{side.kind.capitalize()} utility"
        groups.setdefault((squeezed(side.fluid) or side.fluid, side.kind), []).append(side)
    tabled = {(squeezed(e.fields["name"]), e.kind): e for e in utilities + streams}
    unlisted = [e for e in streams if (squeezed(e.fields["name"]), e.kind) not in groups]
    spans = [side for each in listed for side in (each.hot, each.cold) if side.inlet and side.outlet]
    first_in = {kind: min((s.start for s in spans if s.kind == kind), default=0.0) for kind in KINDS}
    last_out: dict[str, float] = {
        kind: max((s.end for s in spans if s.kind == kind), default=0.0) for kind in KINDS
    }
    bought: Fluids = {}
    process: Fluids = {}
    for (word, kind), sides in groups.items():
        name, other = sides[0].fluid, "cold" if kind == "hot" else "hot"
        if entry := tabled.get((word, kind)):
            role, name = "utility" if entry in utilities else "stream", entry.fields["name"]
        else:
            others = [e.fields["name"] for e in unlisted if e.kind == kind][:MOST_NAMED]
            role = _role_of_fluid(sides, first_in[kind], -last_out[other], others, bool(streams))
            is_twice = (word, other) in groups or (word, other) in tabled
            name = role if role in others else f"{name} ({kind})" if is_twice else name
        for side in sides:
            side.fluid = name
        (bought if role == "utility" else process).setdefault(name, []).extend(sides)
    for each in listed:
        if each.hot.fluid in bought and each.cold.fluid in bought:
            detail = f"{each.title} has a utility on both sides. Delete the row, or say that one is a stream."
            each.row.findings.refuse(each.row.place(), detail)
    return bought, process


def _role_of_fluid(
    sides: list[Side], extreme: float, reach: float, unlisted: list[str], has_streams: bool
) -> str:
    """A stream, a utility, or the name of the stream that another table has for it.

    On the sides' scale, `extreme` is the first inlet of their kind, and `reach` the other's last outlet.
    """
    first, findings = sides[0], sides[0].row.findings
    key, choices = f"fluid-{first.fluid.replace(':', ' ')}", ("utility", "stream", *unlisted)
    if told := findings.told([key], choices):
        return told
    named = utility_named(first.fluid, first.kind)
    is_named_so, is_sure = bool(named and named[0] == first.kind), bool(named and named[1])
    spans = [side for side in sides if side.inlet and side.outlet]
    starts = [side.start for side in spans] or [extreme]
    is_one_supply, is_extreme = max(starts) - min(starts) <= ONE_LEVEL, min(starts) <= extreme + ONE_LEVEL
    is_level = all(side.end - side.start <= NARROW_SPAN for side in spans)
    is_used_so = is_one_supply and (has_streams or (is_extreme and (len(sides) > 1 or is_level)))
    if not spans or (is_named_so and (is_sure or is_used_so)):
        findings.warn(f"'{excerpt(first.fluid)}' was read as a utility.")
        return "utility"
    is_steam_raised = is_sure and first.kind == "cold" and is_level
    could_serve_all = is_one_supply and all(side.end <= reach for side in spans)
    looks_so = (is_used_so or could_serve_all) and _is_unlike_a_stream(first)
    is_missed = has_streams and (is_one_supply or unlisted)
    if not (is_missed or is_named_so or is_steam_raised or looks_so):
        return "stream"
    reason = "is not in the table of streams" if has_streams else "may be bought, or be part of the process"
    detail = f"'{excerpt(first.fluid)}' {reason}. Which is it?"
    return findings.ask(key, first.row.place(f"{first.prefix}name"), detail, choices) or "stream"


def _is_unlike_a_stream(side: Side) -> bool:
    """Names such as H1, or Feed, are those of process streams."""
    word = squeezed(side.fluid)
    return not (word[:1] in "hcs" and word[1:].isdigit()) and not any(
        w in word
        for w in (
            "feed",
            "crude",
            "overhead",
            "reboil",
            "condens",
            "effluent",
            "product",
            "residue",
            "bottom",
        )
    )


def _profile_of(entry: Entry, process: Fluids) -> Profile[Stream] | None:
    if entry.fields["name"] not in process:
        return None
    try:
        with using(Units()):
            return Profile(StreamSchema().load(entry.fields))
    except ValidationError:
        entry.rows[0].findings.refuse(
            entry.rows[0].place(), "The list of exchangers needs this stream to be valid."
        )
        return None


def _estimate_duties(listed: list[Listed], process: Fluids, known: dict[str, Profile[Stream]]) -> None:
    """A row with no duty and no flows takes the heat capacity flow that its stream has elsewhere."""
    usual = {
        name: median(flows)
        for name, sides in process.items()
        if (flows := [s.flow for s in sides if 0 < s.flow < math.inf])
    }
    for each in listed:
        sides = [side for side in (each.hot, each.cold) if side.fluid in process]
        for side in sides:
            for role, end in (("t_supply", side.inlet), ("t_target", side.outlet)):
                if end is None:
                    detail = f"{each.title} lacks this temperature, which places it on its stream."
                    each.row.findings.refuse(each.row.place(side.prefix + role), detail)
        estimates = []
        for side in [] if each.hot.duty else sorted(sides, key=lambda side: side.fluid not in known):
            parallel = [
                other for other in process[side.fluid] if abs(other.start - side.start) <= SAME_TEMPERATURE
            ]
            if side.end > side.start and len(parallel) == 1 and (profile := known.get(side.fluid)):
                estimates.append(
                    profile.heat_before(side.sign * side.end) - profile.heat_before(side.sign * side.start)
                )
            elif side.end > side.start and len(parallel) == 1 and side.fluid in usual:
                estimates.append(usual[side.fluid] * (side.end - side.start))
        if duty := next((duty for duty in estimates if 0 < duty < math.inf), 0.0):
            each.hot.duty = each.cold.duty = duty
            each.row.findings.warn(
                "No duty is given; it follows from its stream's heat elsewhere.", each.row.place()
            )
        elif not each.hot.duty:
            detail = f"{each.title} has no duty. Give it, or a side's flow and specific heat."
            each.row.findings.refuse(each.row.place("duty"), detail)


def _paths(name: str, sides: list[Side], profile: Profile[Stream] | None) -> list[Path]:
    """The stream's stages; as several streams, if the user says that something else stands between two."""
    paths = [Path(name, sides[0].kind, [], profile)]
    for stage in stages_of(sides):
        if len(own := list(stage.sides())) > limits.IMPORT_IN_A_SPLIT:
            detail = f"'{excerpt(name)}' has {len(own)} exchangers in one split"
            own[0].row.findings.refuse(
                own[0].row.place(), f"{detail}; the limit is {limits.IMPORT_IN_A_SPLIT}."
            )
        stages = paths[-1].stages
        if stages and abs(stage.start - stages[-1].end) > SAME_TEMPERATURE:
            answer = _ask_about_gap(name, stages[-1], stage, profile is None)
            if answer == "separate":
                paths.append(Path(f"{name} ({len(paths) + 1})", sides[0].kind, [], None))
            elif answer == "bypass":
                last = stages[-1]
                branches = last.branches if isinstance(last, Parallel) else [[last]]
                stages[-1] = Parallel([*branches, []], last.duty / (stage.start - last.start) - last.flow)
            elif answer == "outlet_wrong" and isinstance(last := stages[-1], Side):
                last.end, last.outlet = stage.start, last.outlet and last.outlet._replace(step=math.inf)
            elif answer == "inlet_wrong" and isinstance(stage, Side):
                stage.start, stage.inlet = stages[-1].end, stage.inlet and stage.inlet._replace(step=math.inf)
        paths[-1].stages.append(stage)
    for path in paths:
        for side in (side for stage in path.stages for side in stage.sides()):
            side.fluid = path.name
    return paths


def _ask_about_gap(name: str, last: Stage, stage: Stage, may_part: bool) -> str | None:
    before, after = (
        [side.row.name or str(side.row.place()) for side in each.sides()] for each in (last, stage)
    )
    first = next(stage.sides())
    is_inside = last.start < stage.start
    choices = {
        "outlet_wrong": isinstance(last, Side) and is_inside,
        "inlet_wrong": isinstance(stage, Side) and last.end < stage.end,
        "bypass": is_inside and stage.start < last.end,
        "separate": may_part,
        "reconcile": True,
    }
    shown = Units(first.row.measures.document_units())
    leaves, enters = (
        f"{shown.from_engine(first.sign * at, 'temperature'):.5g}" for at in (last.end, stage.start)
    )
    detail = (
        f"'{excerpt(name)}' leaves {excerpt(' and '.join(before))} at {leaves} but enters "
        f"{excerpt(' and '.join(after))} at {enters} {shown.label('temperature')}. One of these may be "
        "wrong, part of the flow may bypass the first, or something that is not listed may separate them. "
        "Which is it?"
    )
    key, place = first.row.ids(f"{first.kind}-inlet")[0], first.row.place(f"{first.prefix}t_supply")
    return first.row.findings.ask(key, place, detail, [choice for choice, fits in choices.items() if fits])


def _check_flows(listed: list[Listed], paths: list[Path]) -> None:
    """A mistyped duty gives both of its streams a heat capacity flow that they have nowhere else."""
    ratios: dict[Side, float] = {}
    is_steady: dict[Side, bool] = {}
    for path in paths:
        flows = [stage.flow for stage in path.stages]
        for at, stage in enumerate(path.stages):
            others = [flow for flow in flows[max(at - 3, 0) : at] + flows[at + 1 : at + 4] if flow < math.inf]
            if isinstance(stage, Side) and others and stage.flow < math.inf:
                ratios[stage] = stage.flow / median(others)
                is_steady[stage] = len(others) > 1 and max(others) < LIKE_FLOW * min(others)
    for each in listed:
        own = {side: ratios[side] for side in (each.hot, each.cold) if side in ratios}
        odd = [ratio for ratio in own.values() if not 1 / ODD_FLOW < ratio < ODD_FLOW]
        if each.row.told or not odd:
            continue
        if len(odd) == 2 and max(odd) < LIKE_FLOW * min(odd):
            detail = (
                f"{each.title} cannot be right, unless both its fluids change: its duty is {odd[0]:.3g} "
                "times what its temperatures give with the heat capacity flows in the other exchangers. "
                "Is it read as it is?"
            )
            each.row.ask_role(each.row.place("duty"), detail, "exchanger", LEFT_OUT)
        elif any(is_steady[side] for side, ratio in own.items() if ratio in odd):
            each.row.findings.warn(
                f"{each.title} gives its stream {odd[0]:.3g} times the heat capacity flow that it has "
                "elsewhere. Unless it changes phase there, check the duty and the temperatures.",
                each.row.place(),
            )


def _place_utility(sides: list[Side], by_row: dict[Row, Listed], utilities: list[Entry]) -> None:
    """One utility for each level at which a fluid is used, unless a table of utilities has it."""
    name, findings = sides[0].fluid, sides[0].row.findings
    spans = sorted((side for side in sides if side.inlet and side.outlet), key=lambda side: side.start)
    if tabled := next((entry.fields for entry in utilities if entry.fields["name"] == name), None):
        for side in spans:
            if abs(side.sign * side.start - tabled.get("t_supply", side.sign * side.start)) > ONE_LEVEL:
                findings.warn(
                    f"'{excerpt(name)}' has another temperature in the table of utilities, which was kept.",
                    side.row.place(),
                )
        return
    levels: list[list[Side]] = [[]]
    for side in spans:
        if levels[-1] and side.start - levels[-1][0].start > ONE_LEVEL:
            levels.append([])
        levels[-1].append(side)
    levels[0] += [side for side in sides if side not in spans]
    for number, level in enumerate(levels, 1):
        partners = [by_row[side.row].cold if side.kind == "hot" else by_row[side.row].hot for side in level]
        start, end = _span_of_level(level, partners)
        for side in level:
            side.fluid = name if len(levels) == 1 else f"{name} ({number})"
        kind, sign = level[0].kind, level[0].sign
        fields = {"name": level[0].fluid, "kind": kind, "t_supply": sign * start, "t_target": sign * end}
        utilities.append(Entry(fields, [level[0].row], kind))


def _span_of_level(level: list[Side], partners: list[Side]) -> tuple[float, float]:
    """The mean inlet and outlet by duty, or the furthest from the process if the mean would not serve."""
    spans, first = [side for side in level if side.inlet and side.outlet], level[0]
    # On the utility's own scale, the process must stay above it at both ends.
    inlet_bound, outlet_bound = min(-side.end for side in partners), min(-side.start for side in partners)
    if not spans:
        given = [side.sign * end.value for side in level for end in (side.inlet, side.outlet) if end]
        start = min(given, default=round(inlet_bound - ASSUMED_APPROACH[first.kind]))
        note = f"'{excerpt(first.fluid)}' has no temperatures; {first.sign * start:g} °C was assumed."
        first.row.findings.warn(note, first.row.place())
        return start, start
    weight = sum(side.duty for side in spans)
    start, end = (
        round(sum(side.duty * getattr(side, at) for side in spans) / weight, 2) for at in ("start", "end")
    )
    start = start if start < inlet_bound - NARROW_SPAN else min(side.start for side in spans)
    end = end if end < outlet_bound - NARROW_SPAN else min(side.end for side in spans)
    if any(abs(side.start - start) + abs(side.end - end) > NARROW_SPAN for side in spans):
        first.row.findings.warn(
            f"'{excerpt(first.fluid)}' has other temperatures from row to row; all were taken as "
            f"{first.sign * start:g} to {first.sign * max(start, end):g} °C."
        )
    return start, max(start, end)
