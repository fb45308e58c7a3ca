"""Lays one document over another: a sweep's change, a caller's options, or a second file."""

from collections.abc import Iterator
from typing import Any

from schemas.faults import Path

REMOVE = "remove"


def overlay(base: Any, change: Any, *, deep: bool = True, removes: bool = True) -> Any:
    """A copy of `base` with `change` laid over it.

    Objects merge field by field, and lists of named objects merge by name. Anything else is replaced.

    Parameters
    ----------
    base, change : JSON data
        Neither is modified.
    deep : bool
        If false, each field or named item of `change` replaces its namesake whole, and any two lists join.
    removes : bool
        Whether a null removes a field, and ``{"name": ..., "remove": true}`` an item.

    Examples
    --------
    >>> overlay([{"name": "H1", "duty": 5, "htc": 1}], [{"name": "H1", "htc": None}, {"name": "H2"}])
    [{'name': 'H1', 'duty': 5}, {'name': 'H2'}]
    """

    def combined(old: Any, new: Any) -> Any:
        return overlay(old, new, removes=removes) if deep else new

    if isinstance(change, dict):
        merged = dict(base) if isinstance(base, dict) else {}
        for name, value in change.items():
            if removes and value is None and name in merged:
                del merged[name]
            else:
                merged[name] = combined(merged.get(name), value)
        return merged
    are_lists = isinstance(base, list) and isinstance(change, list)
    if not are_lists or (deep and not (_is_named(base) and _is_named(change))):
        return change
    items, removed = list(base), set()
    places = {name_of(item): place for place, item in enumerate(base) if name_of(item) is not None}
    for item in change:
        place = places.pop(name_of(item), None)  # a name that the change repeats is left for validation
        if place is None:
            items.append(item)
        elif removes and _is_removal(item):
            removed.add(place)
        else:
            items[place] = combined(base[place], item)
    return [item for place, item in enumerate(items) if place not in removed]


def name_of(item: Any) -> str | None:
    name = item.get("name") if isinstance(item, dict) else None
    return name if isinstance(name, str) else None


def place_in(source: Any, merged: Any, path: Path) -> tuple[Path, bool]:
    """How far a path into a merged document can be followed in one of its sources, and whether to its end."""
    followed: list[str | int] = []
    for step in path:
        own = step
        if isinstance(step, int) and _is_named(source) and _is_named(merged) and source is not merged:
            names = [item["name"] for item in source]
            own = names.index(merged[step]["name"]) if merged[step]["name"] in names else len(names)
        if not _has(source, own):
            return tuple(followed), False
        followed.append(own)
        source, merged = source[own], merged[step] if _has(merged, step) else None
    return tuple(followed), True


def settings_in(change: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """The single values that a change sets, by dotted path; named objects go by their names."""
    if isinstance(change, dict):
        for name, value in change.items():
            if name not in ("name", "description"):
                yield from settings_in(value, (*path, name))
    elif isinstance(change, list):
        for place, item in enumerate(change):
            yield from settings_in(item, (*path, item["name"] if _is_named([item]) else str(place)))
    else:
        yield ".".join(path), change


def _is_removal(item: dict[str, Any]) -> bool:
    return item.get(REMOVE) is True and item.keys() == {"name", REMOVE}


def _is_named(items: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(name_of(item) is not None for item in items)


def _has(value: Any, step: str | int) -> bool:
    if isinstance(value, list):
        return isinstance(step, int) and step < len(value)
    return isinstance(value, dict) and step in value
