"""An index of the names and tags in an unvalidated document, by which its references are checked."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from pinchworks.model.evaporators import (
    FEED_TAGS,
    LOAD_TAGS,
    bleed_name,
    feed_name,
    last_vapour_name,
    load_name,
    vapour_tags,
)
from pinchworks.model.heat_pumps import PUMP_TAGS, condenser_name, evaporator_name
from pinchworks.model.streams import generation_name
from schemas import limits
from schemas.faults import Fault, Path, did_you_mean

OBJECT = (dict, Mapping)  # dict first, since that test is ten times quicker


def list_at(document: Any, *path: str) -> Sequence[Any]:
    """The list at `path`; empty if there is none, or if it is too long to be read."""
    for key in path:
        document = document.get(key) if isinstance(document, OBJECT) else None
    return document if isinstance(document, list | tuple) and len(document) <= limits.STREAMS else ()


def objects_at(document: Any, *path: str) -> Iterator[tuple[Path, Mapping[str, Any]]]:
    """The objects in the list at `path`, each with its own path; nothing if there is no such list."""
    for index, item in enumerate(list_at(document, *path)):
        if isinstance(item, OBJECT):
            yield (*path, index), item


def selectors_at(item: Mapping[str, Any], key: str) -> Iterator[tuple[Path, str]]:
    selectors = item.get(key)
    if isinstance(selectors, list | tuple) and len(selectors) <= limits.SELECTORS:
        yield from (
            ((key, index), selector) for index, selector in enumerate(selectors) if isinstance(selector, str)
        )


def duplicate_name_faults(named: Iterator[tuple[Path, Any]]) -> Iterator[Fault]:
    seen: dict[str, Path] = {}
    for path, name in named:
        if isinstance(name, str) and seen.setdefault(name, path) is not path:
            yield Fault((*path, "name"), f"'{name}' is already the name of {Fault(seen[name], '').pointer}.")


class Entry(NamedTuple):
    path: Path
    name: Any
    kind: str | None  # None where the document is too broken to tell, or only a fluid's properties can
    is_utility: bool
    tags: tuple[str, ...]


def _kind(item: Mapping[str, Any]) -> str | None:
    if item.get("kind") in ("hot", "cold"):
        return item["kind"]
    if item.get("kind") == "both":
        return "hot"
    start, end = item.get("t_supply"), item.get("t_target")
    if "quality_supply" in item:
        start, end = item["quality_supply"], item.get("quality_target")
    elif "segments" in item:
        end = next((part.get("t_target") for _, part in reversed(list(objects_at(item, "segments")))), None)
    if isinstance(start, int | float) and isinstance(end, int | float) and start != end:
        return "hot" if start > end else "cold"
    return None


def _train_entries(document: Mapping[str, Any]) -> Iterator[tuple[Entry, bool]]:
    """The streams that trains become, and whether each flows before `lp` has chosen the bleeds."""
    for path, train in islice(objects_at(document, "evaporators"), limits.EVAPORATORS):
        name = train.get("name")
        if not isinstance(name, str):
            continue
        yield Entry(path, load_name(name), "cold", False, LOAD_TAGS), True
        if train.get("preheat_feed"):
            yield Entry(path, feed_name(name), "cold", False, FEED_TAGS), True
        for (_, index), effect in islice(objects_at(train, "effects"), limits.EFFECTS):
            if effect.get("bleed") or effect.get("optimize_bleed"):
                bleed = Entry(path, bleed_name(name, int(index) + 1), "hot", False, vapour_tags(name))
                yield bleed, bool(effect.get("bleed"))
        if train.get("recover_last_vapour", "compress_to" in train):
            yield Entry(path, last_vapour_name(name), "hot", False, vapour_tags(name)), True


def _generation_entries(document: Mapping[str, Any]) -> Iterator[Entry]:
    for path, main in islice(objects_at(document, "utilities"), limits.UTILITIES):
        if main.get("kind") == "both" and isinstance(name := main.get("name"), str):
            tags = (name, *(tag for _, tag in selectors_at(main, "tags")))
            yield Entry(path, generation_name(name), "cold", True, tags)


def _pump_entries(document: Mapping[str, Any]) -> Iterator[tuple[Entry, bool]]:
    """The streams that heat pumps become, and whether each flows before the pump has been placed."""
    for path, pump in islice(objects_at(document, "heat_pumps"), limits.HEAT_PUMPS):
        if isinstance(name := pump.get("name"), str):
            flows = bool(pump.get("duty")) and pump.keys() >= {"t_evaporation", "t_condensation"}
            yield Entry(path, evaporator_name(name), "cold", False, PUMP_TAGS), flows
            yield Entry(path, condenser_name(name), "hot", False, PUMP_TAGS), flows


class Directory:
    """Its entries are made only when they are asked for: most large plants have no rules and no network."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document = document
        equipment = [*_train_entries(document), *_pump_entries(document)]
        self._flowing = [*(entry for entry, flows in equipment if flows), *_generation_entries(document)]
        # Rules may name a bleed or a pump that is still to be chosen; a network may not.
        self._reserved = [entry for entry, flows in equipment if not flows]

    @cached_property
    def entries(self) -> list[Entry]:
        return [
            Entry(
                path,
                item.get("name"),
                _kind(item),
                section == "utilities",
                tuple(w for _, w in selectors_at(item, "tags")),
            )
            for section in ("streams", "utilities")
            for path, item in objects_at(self._document, section)
        ] + self._flowing

    @cached_property
    def by_name(self) -> dict[str, Entry]:
        return {entry.name: entry for entry in self.entries if isinstance(entry.name, str)}

    @cached_property
    def _roles(self) -> dict[str, set[tuple[str | None, bool]]]:
        roles: dict[str, set[tuple[str | None, bool]]] = {}
        for entry in (*self.entries, *self._reserved):
            for selector in (entry.name, *entry.tags) if isinstance(entry.name, str) else entry.tags:
                roles.setdefault(selector, set()).add((entry.kind, entry.is_utility))
        return roles

    def duplicate_faults(self) -> Iterator[Fault]:
        items = (*list_at(self._document, "streams"), *list_at(self._document, "utilities"))
        names = [item.get("name") for item in items if isinstance(item, OBJECT)]
        names = [name for name in names if isinstance(name, str)]
        names += [entry.name for entry in self._flowing + self._reserved]
        if len(set(names)) == len(names):
            return iter(())
        return duplicate_name_faults((entry.path, entry.name) for entry in self.entries + self._reserved)

    def selector_faults(
        self, path: Path, selector: str, kind: str | None = None, utilities: bool = True
    ) -> Iterator[Fault]:
        """A fault if the selector picks no stream (or utility, where those count) of that kind."""
        for found, is_utility in self._roles.get(selector, ()):
            if (utilities or not is_utility) and (kind is None or found in (kind, None)):
                return
        wanted = f"{kind + ' ' if kind else ''}stream{' or utility' if utilities else ''}"
        hint = "" if selector in self._roles else did_you_mean(selector, self._roles)
        yield Fault(path, f"'{selector}' is not the name or tag of any {wanted}.{hint}")
