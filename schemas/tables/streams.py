"""The rows of process streams: their heat, their segments and whether they are hot or cold."""

import math
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from pinchworks.model import Kind
from schemas.plant.streams import HEAT_AGREEMENT
from schemas.tables.cells import excerpt, figure_in
from schemas.tables.layout import PRICES, Table
from schemas.tables.measures import Amount
from schemas.tables.rows import Entry, Row
from schemas.tables.vocabulary import sounds_like_utility, squeezed

MOST_ROUNDING = 0.03  # two duties further apart than this share are refused, however few their digits
HEAT_ROLES = ("duty", "heat_capacity_flow", "specific_heat", "mass_flow")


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


def statements(row: Row, span: float) -> list[Statement]:
    """In the order of preference, where they agree exactly."""
    found = []
    # Where the temperature does not change, sheets fill CP with anything: 0, a dash, #DIV/0!.
    if span and (flow := row.amount("heat_capacity_flow")):
        found.append(Statement(abs(flow.value) * span, {"heat_capacity_flow": abs(flow.value)}, (flow,)))
    if (
        span
        and row.has("mass_flow")
        and (heat := row.amount("specific_heat"))
        and (mass := row.amount("mass_flow"))
    ):
        fields = {"mass_flow": abs(mass.value), "specific_heat": abs(heat.value)}
        found.append(Statement(abs(mass.value * heat.value) * span, fields, (mass, heat)))
    if duty := row.amount("duty"):
        found.append(Statement(abs(duty.value), {"duty": abs(duty.value)}, (duty,)))
    elif (latent := row.amount("specific_enthalpy")) and latent.value and (mass := row.amount("mass_flow")):
        power = abs(mass.value * latent.value)
        found.append(Statement(power, {"duty": power}, (mass, latent)))
    return found


def choose_heat(row: Row, found: list[Statement], start: Amount, end: Amount) -> Statement | None:
    """The most exact of the statements, if they differ by no more than their rounding."""
    span = abs(end.value - start.value)
    if not found or (not span and not found[0].duty and _has_sensible_heat(row)):
        row.findings.refuse(row.place(*HEAT_ROLES), _no_heat(row, span))
        return None
    if all(math.isclose(other.duty, found[0].duty, rel_tol=1e-9) for other in found):
        return found[0]
    best = min(reversed(found), key=lambda statement: statement.rounding)
    for other in found:
        rounding = best.rounding + other.rounding + (start.step + end.step) / 2 / span
        if abs(other.duty - best.duty) > max(HEAT_AGREEMENT, min(rounding, MOST_ROUNDING)) * best.duty:
            first, second = (best, other) if found.index(best) < found.index(other) else (other, best)
            row.findings.refuse(
                second.factors[-1].place,
                f"This gives {second.duty:.6g} kW, but '{first.factors[-1].place.heading}' gives "
                f"{first.duty:.6g} kW. Mend or empty one of them, and check their units.",
            )
            return None
    heading = best.factors[-1].place.heading
    row.findings.warn(f"The columns of heat agree only to rounding; '{heading}' was kept.", row.place())
    return best


def _has_sensible_heat(row: Row) -> bool:
    figures = (figure_in(row.cell(column)) for column in row.columns.get("heat_capacity_flow", ()))
    return any(reading.value for figure in figures if figure for reading in figure.readings.values())


def _no_heat(row: Row, span: float) -> str:
    if not span:
        return "The temperature does not change, so the row needs a duty. Give one, or mark it as a utility."
    if row.has("specific_heat"):
        return "The specific heat needs a mass flow. Fill it in, or give CP or the duty."
    return (
        "No heat is given. Fill it in, delete the row, or write 'hot utility' or 'cold utility' as its kind."
    )


# The sign of a hot and of a cold stream's heat, in each way of writing it.
_CONVENTIONS: tuple[dict[Kind, int], ...] = (
    {"hot": 1, "cold": 1},
    {"hot": -1, "cold": 1},
    {"hot": 1, "cold": -1},
    {"hot": -1, "cold": -1},
)
_OF_WHOLE_STREAMS = ("fouling", "dt_contribution")


@dataclass
class Piece:
    """One row's stretch of a stream."""

    row: Row
    name: str
    start: float
    end: float
    heat: Statement
    signed: Statement  # the one whose sign may tell hot from cold
    film: dict[str, float]
    kind: Kind | None


def read_streams(rows: list[Row]) -> list[Entry]:
    by_table: dict[Table, list[Piece | None]] = {}
    spellings: dict[str, str] = {}
    for row in rows:
        row.zone = spellings.setdefault(squeezed(row.zone) or row.zone, row.zone)
        by_table.setdefault(row.table, []).append(_piece(row))
    chains: list[list[Piece]] = []
    for found in by_table.values():
        own = _chains(found)
        _settle_signs([piece for chain in own for piece in chain])
        _check_direction([chain[0] for chain in own])
        chains += own
    # A heading says nothing of kinds where a row under it belies it.
    mixed = {c[0].row.table for c in chains if c[0].row.section.kind not in (None, c[0].kind) and c[0].kind}
    zones = {chain[0].row.zone for chain in chains}
    if len(zones - {""}) > 1:
        rows[0].findings.warn("Zones became tags. All zones are one plant, so heat may pass between them.")
    return [_entry(chain, len(zones - {""}) > 1) for chain in chains if _settle_kind(chain, mixed)]


def _piece(row: Row) -> Piece | None:
    start, end = row.required("t_supply", "inlet temperature"), row.required("t_target", "outlet temperature")
    found = statements(row, abs(end.value - start.value) if start and end else 1.0)
    film = row.film()
    if start is None or end is None or row.unread - {"htc", "fouling", "dt_contribution"}:
        return None
    heat = choose_heat(row, found, start, end)
    if heat is None:
        return None
    if not heat.duty:
        row.findings.warn("Left out, having no duty.", row.place())
        return None
    if any(row.has(role) and row.text(role).strip("0.,") for role in PRICES):
        row.findings.warn("Only utilities have a price; this stream's was not read.", row.place())
    kind: Kind | None = None if start.value == end.value else "hot" if start.value > end.value else "cold"
    if kind and row.said.kind not in (None, kind):
        row.findings.refuse(
            row.place("kind"),
            f"It is called {row.said.kind}, but its temperature {'falls' if kind == 'hot' else 'rises'}. "
            "Mend the kind, or swap the temperatures.",
        )
    if sounds_like_utility(row.name):
        row.findings.warn(
            "Named like a utility, but read as a process stream, so its heat counts as free to recover. "
            "If it is bought, write hot utility or cold utility in a column headed Kind.",
            row.place(),
        )
    return Piece(row, row.name, start.value, end.value, heat, found[-1], film, kind or row.said.kind)


def _chains(pieces: list[Piece | None]) -> list[list[Piece]]:
    """Consecutive rows of one name, each starting where the last ended, are one stream."""
    chains: list[list[Piece]] = []
    last: Piece | None = None
    kind: Kind | None = None
    for piece in pieces:
        if piece is None:
            last = None
            continue
        if last and piece.row.table.is_from("openpinch"):
            piece.row.zone = piece.row.zone or last.row.zone
        if last and _continues(last, kind, piece):
            piece.name = last.name
            chains[-1].append(piece)
            kind = kind or piece.kind
        else:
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
    if not last.name or piece.name not in ("", last.name) or row.zone not in ("", last.row.zone):
        return False
    if row.table.is_from("openhens"):
        return False
    turns = kind and piece.kind and kind != piece.kind
    if piece.start != last.end or turns:
        if piece.name and not row.table.is_from("openpinch"):
            problem = "turns back" if piece.start == last.end else "does not start where the last one ends"
            row.findings.refuse(
                row.place("t_target" if piece.start == last.end else "t_supply"),
                f"This row of '{excerpt(piece.name)}' {problem}, so it is not the next segment. "
                "Mend the temperature, or give the row a name of its own.",
            )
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
        row.findings.refuse(
            row.place("kind", "t_target"),
            "The temperature does not change, so it may be hot or cold. Write which in a column headed Kind.",
        )
    return first.kind is not None


def _check_direction(pieces: list[Piece]) -> None:
    """Te and Ts are entrada and saída, but may be end and start. Kinds, or names like H1, tell which."""
    if not pieces or any(piece.row.said.kind for piece in pieces):
        return
    lettered = {(p.name[0].upper(), p.kind) for p in pieces if re.fullmatch(r"[HhCc][-_ ]?\d+", p.name)}
    is_reversed = lettered == {("H", "cold"), ("C", "hot")}
    row = pieces[0].row
    inlet, outlet = row.columns["t_supply"][0], row.columns["t_target"][0]
    labels = {squeezed(column.heading.label) for column in row.table.columns}
    looks_english = (
        outlet.number < inlet.number and labels & {"name", "stream"} and ("H", "hot") not in lettered
    )
    place = row.table.place(row.table.header_row, inlet)
    if {"te", "ts"} <= labels and (is_reversed or looks_english):
        row.findings.refuse(
            place, "This may be the inlet (entrada) or the end. Head the two columns Tin and Tout."
        )
    elif is_reversed:
        row.findings.warn("Every H is heated and every C cooled; check that this is the inlet.", place)


def _entry(chain: list[Piece], tags_zones: bool) -> Entry:
    first = chain[0]
    fields: dict[str, Any] = {"name": first.name}
    if first.start == chain[-1].end:
        fields["kind"] = first.kind
    fields["t_supply"] = first.start
    if len(chain) == 1:
        fields |= {"t_target": first.end, **first.heat.fields, **first.film}
    else:
        htcs = {piece.film.get("htc") for piece in chain}
        fields["segments"] = [
            {"t_target": piece.end, **piece.heat.fields}
            | ({"htc": piece.film["htc"]} if len(htcs) > 1 and "htc" in piece.film else {})
            for piece in chain
        ]
        fields |= {role: value for role, value in first.film.items() if role != "htc" or len(htcs) == 1}
    tags = [word for piece in chain for word in piece.row.words("tags")]
    tags += [first.row.zone] if tags_zones and first.row.zone else []
    if tags:
        fields["tags"] = list(dict.fromkeys(tags))
    return Entry(fields, [piece.row for piece in chain], first.kind)
