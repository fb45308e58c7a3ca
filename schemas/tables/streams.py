"""The rows of process streams: their heat, their parents and segments, and whether they are hot or cold."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pinchworks.model import Kind
from schemas.plant.streams import HEAT_AGREEMENT
from schemas.tables.cells import excerpt, figure_in, is_blank
from schemas.tables.fluids import fluid_stream, is_by_fluid
from schemas.tables.headings import NAMES, PRICES
from schemas.tables.measures import Amount
from schemas.tables.reading import LEFT_OUT, Table
from schemas.tables.rows import MOST_ROUNDING, Entry, Row
from schemas.tables.vocabulary import concepts_in, squeezed

STREAM_ROLES = ("stream", "hot_stream", "cold_stream", "segment", "parent")
HEAT_ROLES = ("duty", "heat_capacity_flow", "specific_heat", "mass_flow", "enthalpy_target")
NARROW_SPAN = (
    1.0  # K; tables write a change of phase so, and where in it the latent heat lies does not matter
)
# The sign of a hot and of a cold stream's heat, in each way of writing it.
_CONVENTIONS: tuple[dict[Kind, int], ...] = (
    {"hot": 1, "cold": 1},
    {"hot": -1, "cold": 1},
    {"hot": 1, "cold": -1},
    {"hot": -1, "cold": -1},
)
_OF_WHOLE_STREAMS = ("fouling", "dt_contribution")


class Statement(NamedTuple):
    """One way in which a row gives its heat."""

    duty: float
    fields: dict[str, float]
    factors: tuple[Amount, ...]

    @property
    def rounding(self) -> float:
        """The share by which rounding its figures may have changed it."""
        return sum(
            abs(factor.step / 2 / factor.value) if factor.value else math.inf for factor in self.factors
        )

    @property
    def sign(self) -> float:
        return math.prod(math.copysign(1, factor.value) for factor in self.factors)

    @property
    def role(self) -> str:
        return next(reversed(self.fields))

    def rounds_from(self, other: "Statement") -> bool:
        """Whether it may have been worked out from the other, and then rounded."""
        reach = self.rounding * self.duty if self.duty or self.role != "duty" else self.factors[0].step / 2
        return abs(other.duty - self.duty) <= reach * (1 + 1e-9)


def _duty(power: float, *factors: Amount) -> Statement:
    return Statement(abs(power), {"duty": abs(power)}, factors)


@dataclass(eq=False)
class Piece:
    """One row's stretch of a stream."""

    row: Row
    name: str
    start: Amount
    end: Amount
    statements: list[Statement]  # in the order of preference, where they agree exactly
    latent: Statement | None  # heat beside the sensible heat
    film: dict[str, float]
    kind: Kind | None
    heat: Statement | None = None  # the statement that counts
    latent_at: float | None = None  # the temperature of the change of phase
    parent: "Piece | None" = None
    copied: dict[str, Any] = field(default_factory=dict)

    @property
    def span(self) -> float:
        return abs(self.end.value - self.start.value)

    @property
    def signed(self) -> Statement:
        """The statement whose sign may tell hot from cold."""
        return self.statements[-1]


def read_streams(rows: list[Row]) -> list[Entry]:
    """Completes the roles of the rows of streams, and builds the streams that those roles make."""
    by_table: dict[Table, list[Piece | None]] = {}
    spellings: dict[str, str] = {}
    entries: list[Entry] = []
    for row in rows:
        if row.zone:
            row.zone = spellings.setdefault(squeezed(row.zone) or row.zone, row.zone)
        entries += [entry] if (by_fluid := is_by_fluid(row)) and (entry := fluid_stream(row)) else []
        by_table.setdefault(row.table, []).append(None if by_fluid else _piece(row))
    chains: list[list[Piece]] = []
    for found in by_table.values():
        _find_parents(found)
        _choose_heats([piece for piece in found if piece and piece.row.role in STREAM_ROLES[:-1]])
        own = _chains(found)
        _settle_signs([piece for chain in own for piece in chain if piece.statements])
        _check_direction([chain[0] for chain in own])
        chains += own
    # A heading says nothing of kinds where a row under it belies it.
    mixed = {c[0].row.table for c in chains if c[0].row.section.kind not in (None, c[0].kind) and c[0].kind}
    entries += [_entry(chain) for chain in chains if _settle_kind(chain, mixed)]
    _add_labels(entries)
    order = {row: at for at, row in enumerate(rows)}
    return sorted(entries, key=lambda entry: order[entry.rows[0]])


def _add_labels(entries: list[Entry]) -> None:
    """Tags and zones. With several zones, each is also a tag, by which rules can select its streams."""
    has_zones = len({entry.rows[0].zone for entry in entries} - {""}) > 1
    for entry in entries:
        zone = entry.rows[0].zone
        tags = [*entry.fields.get("tags", ()), *(tag for row in entry.rows for tag in row.words("tags"))]
        if tags := tags + [zone] * bool(zone and has_zones):
            entry.fields["tags"] = list(dict.fromkeys(tags))
        entry.fields |= {"zone": zone} if zone else {}
    if has_zones:
        entries[0].rows[0].findings.warn(
            "Heat may pass between the zones, except in `total-site` or with `constraints.separate_zones`."
        )


def _piece(row: Row) -> Piece | None:
    start, end = _ends(row)
    span = abs(end.value - start.value) if start and end else 1.0
    found, latent = _statements(row, span)
    film = row.film()
    for role in [role for role in ("duty", "heat_capacity_flow") if span and _words_in(row, role)]:
        if start is None or end is None:
            row.amount(role)  # so that every fault of the row is listed
        elif found:
            row.findings.warn("A cell of heat holds no number, and was not read.", row.place(role))
    if start is None or end is None or row.unread - {"htc", "fouling", "dt_contribution"}:
        return None
    if any(row.text(role).strip("0.,") for role in PRICES if row.has(role)):
        row.findings.warn("Only utilities have a price; this stream's was not read.", row.place())
    kind: Kind | None = None if not span else "hot" if start.value > end.value else "cold"
    if kind and row.said.kind not in (None, kind):
        row.findings.refuse(
            row.place("kind"),
            f"It is called {row.said.kind}, but its temperature {'falls' if kind == 'hot' else 'rises'}. "
            "Correct the kind, or swap the temperatures.",
        )
    kind = kind or row.said.kind
    if "enthalpy_target" in row.columns and (change := _enthalpy_change(row)) and change.duty:
        by_enthalpy: Kind = "cold" if change.sign > 0 else "hot"
        if kind not in (None, by_enthalpy):
            detail = f"The enthalpy {'rises' if change.sign > 0 else 'falls'}, but the stream is {kind}."
            row.findings.refuse(row.place("enthalpy_target"), f"{detail} Check which end is the inlet.")
        kind = kind or by_enthalpy
        found.append(_duty(change.duty, *(f._replace(value=abs(f.value)) for f in change.factors)))
    return Piece(row, row.name, start, end, found, latent, film, kind, copied=row.copied())


def _ends(row: Row) -> tuple[Amount | None, Amount | None]:
    if "t_low" not in row.columns:
        return row.required("t_supply", "inlet temperature"), row.required("t_target", "outlet temperature")
    low, high = row.required("t_low", "lower temperature"), row.required("t_high", "upper temperature")
    if row.said.kind is None:
        detail = "Nothing says which temperature is the inlet. Is the stream hot or cold?"
        row.ask_role(row.place("kind"), detail, "hot_stream", "cold_stream")
        return None, None
    return (high, low) if row.said.kind == "hot" else (low, high)


def flow_times(row: Row, per_amount: Amount, prefix: str = "") -> tuple[Amount, ...] | None:
    """The factors that turn a figure for each kilogram or mole into one for each second."""
    flow = row.amount(f"{prefix}mass_flow")
    if flow is None:
        return None
    by_volume = flow.unit.dimension == "volume_flow"
    density = row.amount("density") if by_volume else None
    is_molar = per_amount.unit.dimension.startswith("molar")
    if is_molar == (flow.unit.dimension == "molar_flow") and by_volume == bool(density):
        return (flow, density, per_amount) if density else (flow, per_amount)
    if not any(map(row.has, ("duty", f"{prefix}heat_capacity_flow"))):
        problem = "is by volume, so it needs a column of density" if by_volume and not is_molar else (
            f"and '{excerpt(per_amount.place.heading)}' must both be by mass, or both by moles"
        )  # fmt: skip
        row.findings.refuse(flow.place, f"This flow {problem}.")
        row.unread.add("mass_flow")
    return None


def _product(factors: tuple[Amount, ...]) -> float:
    return math.prod(factor.value for factor in factors)


def _words_in(row: Row, role: str) -> str:
    """Such as "see below", which a parent may have in place of its heat."""
    cell = row.cell(row.columns[role][0]) if len(row.columns.get(role, ())) == 1 else ""
    return cell if isinstance(cell, str) and not re.search(r"\d", cell) and not is_blank(cell) else ""


def _statements(row: Row, span: float) -> tuple[list[Statement], Statement | None]:
    """The ways in which a row gives its heat, and a latent heat that it gives beside them."""
    found = []
    # Where the temperature does not change, sheets fill CP with anything: 0, a dash, #DIV/0!.
    if span and not _words_in(row, "heat_capacity_flow") and (flow := row.amount("heat_capacity_flow")):
        found.append(Statement(abs(flow.value) * span, {"heat_capacity_flow": abs(flow.value)}, (flow,)))
    if (
        span
        and row.has("mass_flow")
        and (heat := row.amount("specific_heat"))
        and (factors := flow_times(row, heat))
    ):
        rate = abs(_product(factors))
        is_by_mass = factors[0].unit.dimension == "mass_flow"
        fields = {"mass_flow": abs(factors[0].value), "specific_heat": abs(heat.value)}
        found.append(Statement(rate * span, fields if is_by_mass else {"heat_capacity_flow": rate}, factors))
    latent = None
    if (power := row.amount("latent_duty")) and power.value:
        latent = _duty(power.value, power)
    elif (
        row.has("mass_flow")
        and (each := row.amount("specific_enthalpy"))
        and each.value
        and (factors := flow_times(row, each))
    ):
        latent = _duty(_product(factors), *factors)
    if not _words_in(row, "duty") and (duty := row.amount("duty")):
        found.append(_duty(duty.value, duty))
    is_whole = latent and concepts_in(latent.factors[-1].place.heading).has("change") > concepts_in(
        latent.factors[-1].place.heading
    ).has("latent")
    if latent and not any(statement.duty for statement in found):
        return [latent], None
    return found, None if is_whole else latent


def _enthalpy_change(row: Row) -> Statement | None:
    first, last = row.amount("enthalpy_supply"), row.amount("enthalpy_target")
    if first is None or last is None:
        return None
    change = last._replace(value=last.value - first.value, step=last.step + first.step)
    factors = (change,) if last.unit.dimension == "power" else flow_times(row, change)
    return _duty(_product(factors), *factors) if factors else None


def _find_parents(pieces: list[Piece | None]) -> None:
    """A row that spans the next ones is their parent; one that spans those before it is their total."""
    for step, role in ((1, "parent"), (-1, "total")):
        for at, piece in enumerate(pieces):
            if not piece or not piece.span or piece.parent or piece.row.role not in STREAM_ROLES:
                continue
            is_told = piece.row.told == "parent" and step == 1
            parts = _spanned(pieces, at, step) if is_told or not piece.row.told else []
            if is_told and not parts:
                piece.row.findings.refuse(
                    piece.row.place(), "The rows below do not span this one's temperatures."
                )
            elif is_told or (len(parts) > 1 and _is_parent(piece, parts, role)):
                piece.row.role = role
                reason = "the parent of the rows below" if step == 1 else "the total of the rows above"
                piece.row.findings.warn(f"Read as {reason}, which span its temperatures.", piece.row.place())
                for part in parts if step == 1 else ():
                    part.parent = piece


def _spanned(pieces: list[Piece | None], at: int, step: int) -> list[Piece]:
    """The rows next to this one that run, one after the other, from its inlet to its outlet."""
    whole = pieces[at]
    assert whole is not None
    reached, goal = (whole.start.value, whole.end.value)[::step]
    parts: list[Piece] = []
    while (
        0 <= (at := at + step) < len(pieces) and (part := pieces[at]) and part.row.role in STREAM_ROLES[:-1]
    ):
        first, last = (part.start.value, part.end.value)[::step]
        is_beyond = not min(reached, goal) <= last <= max(reached, goal)
        is_beyond |= part.row.case != whole.row.case
        if first != reached or is_beyond or (reached == goal and not _is_named_after(part, whole)):
            break
        parts.append(part)
        reached = last
    return parts if reached == goal else []


def _is_named_after(part: Piece, whole: Piece) -> bool:
    """As H1a and H1.2 are after H1, but not H12."""
    rest = part.name.removeprefix(whole.name.partition(" (")[0])
    is_other_number = whole.name[-1:].isdigit() and rest[:1].isdigit()
    is_suffix = re.fullmatch(r"(?i)\W*(?:[a-z]|(?:seg\w*|part\w*|zone|trecho)\W*\w{1,2})\W*", part.name)
    return not part.name or bool(is_suffix) or (rest != part.name and not is_other_number)


def _is_parent(whole: Piece, parts: list[Piece], role: str) -> bool:
    if not any(statement.duty for statement in whole.statements):
        return True
    own = min(whole.statements, key=lambda statement: statement.rounding)
    others = [min(p.statements, key=lambda statement: statement.rounding) for p in parts if p.statements]
    rounding = sum(each.rounding * each.duty for each in (own, *others) if each.duty)
    gap = abs(own.duty - sum(each.duty for each in others))
    adds_up = gap <= max(min(rounding, MOST_ROUNDING * own.duty), HEAT_AGREEMENT * own.duty)
    is_named_so = all(_is_named_after(part, whole) for part in parts)
    if adds_up != is_named_so:
        heat = "and its heat is their sum" if adds_up else "but its heat is not their sum"
        detail = f"This row spans the rows {'below' if role == 'parent' else 'above'} it, {heat}."
        whole.row.ask_role(
            whole.row.place(*NAMES), f"{detail} Is it their {role}, or a stream?", role, "stream"
        )
    return adds_up and is_named_so


def _choose_heats(pieces: list[Piece]) -> None:
    """Where columns give the heat twice, the one that was worked out and rounded gives way."""
    sources: Counter[str] = Counter()
    for piece in pieces:
        _take_latent(piece)
        for one in piece.statements if len(piece.statements) > 1 else ():
            others = [other for other in piece.statements if other is not one]
            sources[one.role] += all(
                other.rounds_from(one) and not one.rounds_from(other) for other in others
            )
    for piece in pieces:
        row, found = piece.row, piece.statements
        if not found or (not piece.span and not found[0].duty and _has_sensible_heat(row)):
            row.findings.refuse(row.place(*HEAT_ROLES), _no_heat(row, piece.span))
        elif all(math.isclose(other.duty, found[0].duty, rel_tol=1e-9) for other in found):
            piece.heat = found[0]
        else:
            piece.heat = _best_of(piece, sources)
        if piece.heat and not piece.heat.duty:
            row.leave_out(LEFT_OUT, "Left out, having no duty.")
            piece.heat = None


def _best_of(piece: Piece, sources: Counter[str]) -> Statement | None:
    row, found = piece.row, piece.statements
    by_role = {statement.role: statement for statement in found}
    key = row.table.id_of("heat")

    def merit(one: Statement) -> tuple[bool, int, float]:
        is_source = all(other.rounds_from(one) for other in found if other is not one)
        # Figures of as many digits are as good as each other, and then the earlier statement is kept.
        digits = min(
            math.floor(math.log10(abs(f.value / f.step) + 0.5)) if f.value and f.step else -1
            for f in one.factors
        )
        return is_source, sources[one.role] * is_source, digits

    best = max(found, key=merit)
    of_span = (piece.start.step + piece.end.step) / 2 / piece.span if piece.span > NARROW_SPAN else 0.0
    for other in found:
        gap = abs(other.duty - best.duty) / (best.duty or other.duty or 1.0)
        if gap <= HEAT_AGREEMENT or other.rounds_from(best):
            continue
        # Beyond a little, rounded temperatures excuse a gap only between figures that are given with care.
        rounding = best.rounding + other.rounding + of_span
        if gap > (rounding if best.rounding < MOST_ROUNDING else min(rounding, MOST_ROUNDING)):
            first, second = (best, other) if found.index(best) < found.index(other) else (other, best)
            detail = (
                f"This gives {second.duty:.6g} kW, but '{first.factors[-1].place.heading}' gives "
                f"{first.duty:.6g} kW. Check their units. Which holds, wherever they differ?"
            )
            answer = row.findings.told([key]) or row.findings.ask(
                key, second.factors[-1].place, detail, by_role
            )
            if answer and answer not in by_role:
                row.findings.refuse(
                    second.factors[-1].place, f"The answer to `{key}` must be one of: {', '.join(by_role)}."
                )
            row.findings.warn(f"The columns of heat differ; `{answer}` was kept, as answered.", row.place())
            return by_role.get(answer or "")
    heading = best.factors[-1].place.heading
    row.findings.warn(f"The columns of heat agree only to rounding; '{heading}' was kept.", row.place())
    return best


def _take_latent(piece: Piece) -> None:
    """Settles whether a latent heat adds to a row's other heat, and at which temperature."""
    row, latent = piece.row, piece.latent
    if latent is None:
        return
    piece.latent = None
    sensible = [each for each in piece.statements if each.role != "duty"]
    for duty in [each for each in piece.statements if each.role == "duty"]:
        is_sensible = "sensi" in squeezed(duty.factors[-1].place.heading)
        if is_sensible and piece.span:
            sensible.append(duty)
        elif not sensible or not math.isclose(
            duty.duty, sensible[0].duty + latent.duty, rel_tol=MOST_ROUNDING
        ):
            # The duty is the row's whole heat, and no more is known of its parts.
            is_latent = math.isclose(duty.duty, latent.duty, rel_tol=MOST_ROUNDING)
            piece.statements = [duty] if is_latent else piece.statements
            return
    ends = sorted((piece.start.value, piece.end.value))
    level = row.amount("t_saturation")
    if level and not ends[0] <= level.value <= ends[1]:
        row.findings.warn(
            "The latent heat was not read: the stream does not reach its boiling point.", row.place()
        )
        return
    detail = "The row has a latent heat beside its sensible heat. Where does it change phase?"
    choices = ("at_supply", "at_target", "throughout", "nowhere")
    where = None if level else "throughout" if piece.span <= NARROW_SPAN else (
        row.findings.ask(row.ids("latent")[0], latent.factors[-1].place, detail, choices)
    )  # fmt: skip
    piece.statements = sensible
    if where == "throughout":
        piece.statements = [_duty(sensible[0].duty + latent.duty, *latent.factors)]
    elif where != "nowhere":
        piece.latent = latent
        piece.latent_at = level.value if level else (piece.start if where == "at_supply" else piece.end).value


def _has_sensible_heat(row: Row) -> bool:
    figures = (figure_in(row.cell(column)) for column in row.columns.get("heat_capacity_flow", ()))
    return any(number.value for figure in figures if figure for number in figure.numbers.values())


def _no_heat(row: Row, span: float) -> str:
    if words := _words_in(row, "duty") or (span and _words_in(row, "heat_capacity_flow")):
        return f"'{excerpt(words)}' is not a number. Write one number here."
    if not span:
        return "The temperature does not change, so the row needs a duty. Give one, or mark it as a utility."
    if row.has("specific_heat"):
        return "The specific heat needs a mass flow. Fill it in, or give CP or the duty."
    return (
        "No heat is given. Fill it in, delete the row, or write 'hot utility' or 'cold utility' as its kind."
    )


def _chains(pieces: list[Piece | None]) -> list[list[Piece]]:
    """The parts of a parent are one stream, and so are rows of one name that follow on from each other."""
    chains: list[list[Piece]] = []
    last: Piece | None = None
    kind: Kind | None = None
    for piece in pieces:
        if piece is None or piece.heat is None:
            last = None
            continue
        if last and piece.row.table.is_from("openpinch"):
            piece.row.zone = piece.row.zone or last.row.zone
        if parent := piece.parent:
            piece.name, piece.row.zone = parent.name or piece.name, piece.row.zone or parent.row.zone
            piece.film, piece.kind = parent.film | piece.film, piece.kind or parent.kind
        if last and _continues(last, kind, piece):
            piece.name, piece.row.role = last.name, "segment"
            chains[-1].append(piece)
            kind = kind or piece.kind
        else:
            if piece.row.told == "segment" and not parent:
                detail = "A segment must start where the row above ends, and go on in the same direction."
                piece.row.findings.refuse(piece.row.place("t_supply"), detail)
            chains.append([piece])
            kind = piece.kind
        last = piece
    for chain in chains:
        kind = next((piece.kind for piece in chain if piece.kind), None)
        for piece in chain:
            piece.kind = kind
    return chains


def _continues(last: Piece, kind: Kind | None, piece: Piece) -> bool:
    row = piece.row
    follows = piece.start.value == last.end.value and not (kind and piece.kind and kind != piece.kind)
    if piece.parent or row.told:
        return follows and (piece.parent is last.parent if piece.parent else row.told == "segment")
    if not last.name or piece.name not in ("", last.name) or row.zone not in ("", last.row.zone):
        return False
    if row.table.is_from("openhens") or row.case != last.row.case:
        return False
    if not follows:
        is_guessed = any(column.heading.is_loose for column in row.table.having(*NAMES))
        if piece.name and not row.table.is_from("openpinch") and not is_guessed:
            turns = piece.start.value == last.end.value
            problem = "turns back" if turns else "does not start where the last one ends"
            detail = f"This row of '{excerpt(piece.name)}' {problem}, so it is not the next segment."
            place = row.place("t_target" if turns else "t_supply")
            row.ask_role(place, f"{detail} Is it a stream of its own?", "stream", LEFT_OUT)
            piece.name = ""
        return False
    if any(piece.film.get(role) not in (None, last.film.get(role)) for role in _OF_WHOLE_STREAMS):
        row.findings.warn(
            "Kept as a stream of its own, since its contribution or fouling differs.", row.place()
        )
        piece.name = f"{last.name} (row {row.number + 1})"
        return False
    piece.film = {role: last.film[role] for role in _OF_WHOLE_STREAMS if role in last.film} | piece.film
    reason = (
        "the row above has its name" if piece.name else "it has no name and starts where the row above ends"
    )
    row.findings.warn(f"Read as a further segment, since {reason}.", row.place())
    return True


def _settle_signs(pieces: list[Piece]) -> None:
    """Checks that the signs follow one convention, which then tells the kind of isothermal rows."""
    by_column: dict[int | None, list[Piece]] = {}
    for piece in pieces:
        by_column.setdefault(piece.signed.factors[-1].place.column, []).append(piece)
    for group in by_column.values():
        if all(piece.signed.sign > 0 for piece in group):
            continue
        findings = group[0].row.findings
        known = [(piece, piece.kind) for piece in group if piece.kind]
        breaches = [
            [piece for piece, kind in known if piece.signed.sign != way[kind]] for way in _CONVENTIONS
        ]
        if group[0].row.table.is_from("openpinch") and not breaches[0]:
            continue
        for piece in min(breaches, key=len):
            findings.refuse(
                piece.signed.factors[-1].place,
                "The sign does not fit the temperatures and the other rows' signs. "
                "Check which temperature is the inlet, or drop all signs.",
            )
        fitting = [way for way, breach in zip(_CONVENTIONS, breaches, strict=True) if not breach]
        fitting = [way for way in fitting if {piece.signed.sign for piece in group} <= set(way.values())]
        findings.warn("The heat is signed; its size was read, and temperatures tell hot from cold.")
        for piece in group:
            kinds = {kind for way in fitting for kind, sign in way.items() if sign == piece.signed.sign}
            if piece.kind is None and len(kinds) == 1:
                piece.kind = kinds.pop()
                findings.warn(f"Read as {piece.kind}, by the sign of its duty.", piece.row.place())


def _settle_kind(chain: list[Piece], mixed: set[Table]) -> bool:
    first, row = chain[0], chain[0].row
    if first.kind is None and row.section.kind and row.table not in mixed:
        first.kind = row.section.kind
        row.findings.warn(f"Read as {first.kind}, by the heading above it.", row.place())
    elif first.kind is None and row.table.is_from("openpinch"):
        first.kind = "cold" if first.signed.sign > 0 else "hot"
        row.findings.warn(f"Read as {first.kind}, by the sign of its duty, as OpenPinch does.", row.place())
    elif first.kind is None:
        detail = "The temperature does not change, so it may be hot or cold. Which is it?"
        row.ask_role(row.place("kind", "t_target"), detail, "hot_stream", "cold_stream")
    if row.role:
        row.role = "segment" if first.parent else f"{first.kind}_stream"
    return first.kind is not None


def _check_direction(pieces: list[Piece]) -> None:
    if not pieces or any(piece.row.said.kind for piece in pieces):
        return
    lettered = {(p.name[0].upper(), p.kind) for p in pieces if re.fullmatch(r"[HhCc][-_ ]?\d+", p.name)}
    if lettered == {("H", "cold"), ("C", "hot")}:
        table = pieces[0].row.table
        place = table.place(table.header_row, table.having("t_supply")[0])
        pieces[0].row.findings.warn(
            "Every H is heated and every C cooled; check that this is the inlet.", place
        )


def _segments(piece: Piece) -> list[dict[str, float]]:
    """One, or up to three around a change of phase."""
    assert piece.heat is not None
    start, end, level, fields = piece.start.value, piece.end.value, piece.latent_at, piece.heat.fields
    if piece.latent is None or level is None:
        return [{"t_target": end, **fields}]
    if "duty" in fields:
        fields = {"heat_capacity_flow": piece.heat.duty / piece.span}
    before, after = {"t_target": level, **fields}, {"t_target": end, **fields}
    return (
        [before] * (level != start) + [{"t_target": level, **piece.latent.fields}] + [after] * (level != end)
    )


def _entry(chain: list[Piece]) -> Entry:
    first = chain[0]
    fields: dict[str, Any] = {"name": first.name}
    if first.start.value == chain[-1].end.value:
        fields["kind"] = first.kind
    fields["t_supply"] = first.start.value
    parts = [(piece, segment) for piece in chain for segment in _segments(piece)]
    if len(parts) == 1:
        fields |= parts[0][1] | first.film
    else:
        htcs = {piece.film.get("htc") for piece in chain}
        fields["segments"] = [
            segment | ({"htc": piece.film["htc"]} if len(htcs) > 1 and "htc" in piece.film else {})
            for piece, segment in parts
        ]
        fields |= {role: value for role, value in first.film.items() if role != "htc" or len(htcs) == 1}
    for piece in [first.parent, *chain] if first.parent else chain:
        fields |= piece.copied
    if first.parent and (tags := first.parent.row.words("tags")):
        fields["tags"] = tags
    return Entry(fields, [piece.row for piece, _ in parts], first.kind)
