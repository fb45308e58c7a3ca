"""What a grid diagram says of the changes to a starting network."""

from service.study import Study
from service.text import number

WORDS = {"new": "new", "repiped": "moved"}


def change_marks(study: Study) -> dict[str, list[str]]:
    """For each exchanger that is new, repiped or enlarged, the lines to write under it."""
    marks = {}
    for change in study.result.get("changes") or ():
        kind, area = change["change"], change["added_area"]
        lines = [WORDS[kind]] if kind in WORDS else []
        if area and kind != "new":
            lines.append(f"+{number(area, 3)} {study.unit('area')}")
        if kind != "removed":
            marks[change["exchanger"]] = lines or ["larger"]
    return marks


def change_notes(study: Study) -> list[str]:
    """For the key: the changes that leave no exchanger to mark."""
    changes, retrofit = study.result.get("changes") or (), study.result.get("retrofit") or {}
    return [
        *(f"New split: {split['stream']}" for split in retrofit.get("new_splits", ())),
        *(f"Taken out: {change['exchanger']}" for change in changes if change["change"] == "removed"),
        *(f"Idle, not drawn: {name}" for name in retrofit.get("idle_exchangers", ())),
    ]
