"""The heat transfer coefficients of a listed network: as stated, or else as its areas and duties show."""

import math
from statistics import fmean, harmonic_mean
from typing import Any

from pinchworks.heat_transfer import log_mean
from schemas.tables.balances import Balances, Listed
from schemas.tables.findings import quoted
from schemas.tables.rows import Entry
from schemas.tables.unit_names import parse_unit

SWEEPS = 30  # of the fit; its result is given to three digits
CLOSEST_ENDS = 0.01  # K; with less, the figures of a list say nothing of U


def add_coefficients(listed: list[Listed], entries: list[Entry], balances: Balances) -> None:
    """Gives the entries an `htc` and the exchangers a `u`, so that a retrofit can size new area."""
    _take_stated(listed, entries)
    fluids = {entry.fields["name"]: entry.fields for entry in entries}
    lacking = {name for name, fields in fluids.items() if not _has_htc(fields)}
    fitted = [each for each in listed if not lacking.isdisjoint((each.hot.fluid, each.cold.fluid))]
    for each in fitted:
        if "area" in each.extras and "u" not in each.extras and (u := _apparent_u(each, fluids, balances)):
            each.extras["u"] = u
    resistances = _fit([each for each in fitted if each.extras.get("u", 0) > 0], fluids)
    for name in (estimated := [name for name in resistances if name in lacking and resistances[name]]):
        fluids[name]["htc"] = float(f"{1 / resistances[name]:.3g}")
    if estimated:
        used = listed[0].row.measures.used
        if used["temperature"].degree != 1 and (customary := parse_unit("Btu/h/ft2/°F")):
            used.setdefault("htc", customary)
        listed[0].row.findings.warn(
            f"The film coefficients of {quoted(estimated)} were estimated from the U that their exchangers "
            "reach today, fouling included. Give your own before new area is bought."
        )


def _has_htc(fields: dict[str, Any]) -> bool:
    return any("htc" in part for part in (fields, *fields.get("segments", ())))


def _take_stated(listed: list[Listed], entries: list[Entry]) -> None:
    """A fluid gets the mean of its resistances. An exchanger whose own differ from the means gets a `u`."""
    films = {side: side.row.amount(f"{side.prefix}htc") for each in listed for side in (each.hot, each.cold)}
    given: dict[str, list[float]] = {}
    for side, film in films.items():
        given.setdefault(side.fluid, []).extend([film.value] if film and film.value > 0 else [])
    means = {}
    for fields in (entry.fields for entry in entries if given.get(entry.fields["name"])):
        means[fields["name"]] = fields.setdefault("htc", harmonic_mean(given[fields["name"]]))
    for each in listed:
        own = [film.value for side in (each.hot, each.cold) if (film := films[side]) and film.value > 0]
        usual = [means.get(side.fluid, 0.0) for side in (each.hot, each.cold)]
        if len(own) == 2 and not all(map(math.isclose, own, usual)):
            each.extras.setdefault("u", harmonic_mean(own) / 2)


def _apparent_u(listed: Listed, fluids: dict[str, Any], balances: Balances) -> float | None:
    """Q / (A LMTD), in counter-current flow. A utility is at the temperatures that the plant gives it."""
    ends = []
    for side in (listed.hot, listed.cold):
        fields = fluids[side.fluid]
        if side in balances.placed:
            ends.append([end.value for end in balances.ends[side]])
        elif "t_supply" in fields and "t_target" in fields and "pressure" not in fields:
            ends.append([fields["t_supply"], fields["t_target"]])
        else:
            return None
    (hot_in, hot_out), (cold_in, cold_out) = ends
    if min(hot_in - cold_out, hot_out - cold_in) <= CLOSEST_ENDS:
        return None
    u = (
        balances.duties[listed.row].value
        / listed.extras["area"]
        / log_mean(hot_in - cold_out, hot_out - cold_in)
    )
    step = 10.0 ** (math.floor(math.log10(u)) - 4)
    return math.ceil(u / step) * step  # up, so that today's area is enough for today's duty


def _fit(listed: list[Listed], fluids: dict[str, Any]) -> dict[str, float]:
    """A resistance for each fluid, such that those of an exchanger's two sides add up to about 1 / U."""
    pairs: dict[str, list[tuple[str, float]]] = {}
    for each in listed:
        for own, other in ((each.hot, each.cold), (each.cold, each.hot)):
            pairs.setdefault(own.fluid, []).append((other.fluid, 1 / each.extras["u"]))
    known = {name: 1 / fluids[name]["htc"] for name in pairs if fluids[name].get("htc", 0) > 0}
    found = {name: min(whole for _, whole in own) / 2 for name, own in pairs.items()} | known
    for _ in range(SWEEPS):
        found = {
            name: found[name] * fmean(whole / (found[name] + found[other]) for other, whole in own)
            for name, own in pairs.items()
        } | known
    return found
