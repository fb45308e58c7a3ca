"""A sweep's changes: each is a part of a plant document, laid over the plant."""

from collections.abc import Iterator
from typing import Any

from schemas.faults import Path

REMOVE = "remove"


def changed(base: Any, change: Any) -> Any:
    """Objects merge, and null removes a field. Lists of named objects merge by name. All else replaces."""
    if isinstance(change, dict):
        merged = dict(base) if isinstance(base, dict) else {}
        for name, value in change.items():
            if value is None and name in merged:
                del merged[name]
            else:
                merged[name] = changed(merged.get(name), value)
        return merged
    if not (_is_named(base) and _is_named(change)):
        return change
    items: list[Any] = list(base)
    places = {item["name"]: place for place, item in enumerate(base)}
    for item in change:
        place = places.pop(item["name"], None)
        if place is None:
            items.append(item)
        else:
            items[place] = None if _is_removal(item) else changed(base[place], item)
    return [item for item in items if item is not None]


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
    return (
        isinstance(items, list)
        and bool(items)
        and all(isinstance(item, dict) and isinstance(item.get("name"), str) for item in items)
    )


def _has(value: Any, step: str | int) -> bool:
    if isinstance(value, list):
        return isinstance(step, int) and step < len(value)
    return isinstance(value, dict) and step in value
