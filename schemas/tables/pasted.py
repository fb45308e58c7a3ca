"""Text that only spaces separate, as a table copied from a PDF is.

Names and headings have spaces of their own. So the header is cut where its words make known headings, and
each line's figures are then laid under the headings of figures, with the words around them under the others.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from schemas.tables.cells import figure_in, is_blank
from schemas.tables.findings import Findings
from schemas.tables.headings import NAMES, ROLES, TEMPERATURES, Heading, heading_in
from schemas.tables.unit_names import parse_unit
from schemas.tables.vocabulary import class_of, concepts_in

MOST_HEADER_LINES = 24  # a PDF may give each heading and each unit a line
MOST_HEADER_WORDS = 80
MOST_HEADING_WORDS = 7
MOST_HEADERS = 20
# A unit in brackets stays with the word before it, and "hot utility" is one word.
_WORD = re.compile(r'"[^"]*"|(?i:(?:hot|cold) utility\b)|\S+(?: ?[(\[](?:[^()\[\]]|\([^()]*\)){0,40}[)\]])?')
_BRACKETED = re.compile(r"[(\[](?:[^()\[\]]|\([^()]*\)){1,40}[)\]]")
_HEAD, _GROUP = re.compile(r"-?[1-9]\d{0,2}"), re.compile(r"\d{3}(?:[.,]\d+)?")


def spaced_rows(text: str, findings: Findings) -> Iterator[list[str]]:
    """A row for each line."""
    lines = text.splitlines()
    columned = [re.split(r"\s{2,}", line.strip()) for line in lines]
    words = _regrouped([_words(line) for line in lines])
    rows = [_loose_line(line, each) for line, each in zip(lines, words, strict=True)]
    starts = [at for at, each in enumerate(words) if _is_data(each) and not (at and _is_data(words[at - 1]))]
    headers = {
        start: found for start in starts[:MOST_HEADERS] if (found := _header_above(words, columned, start))
    }
    stops = [*(first for first, _ in headers.values()), len(lines)][1:]
    for (start, (first, header)), stop in zip(headers.items(), stops, strict=False):
        rows[first:start] = [header] + [[] for _ in range(first + 1, start)]
        headings = [heading_in(text) for text in header]
        data = [at for at in range(start, stop) if _is_data(words[at])]
        is_grouped = _has_spaced_thousands([words[at] for at in data], headings, findings)
        for at in data:
            is_laid_out = len(columned[at]) == len(header) and not is_grouped
            rows[at] = columned[at] if is_laid_out else _aligned(words[at], headings, is_grouped)
    for start in [] if headers else starts:
        for at in range(start, len(lines)):
            if not _is_data(words[at]):
                break
            count = next(
                (n for n, word in enumerate(reversed(words[at])) if not _is_figure(word)), len(words[at])
            )
            name, figures = words[at][: len(words[at]) - count], words[at][len(words[at]) - count :]
            rows[at] = [" ".join(name)] * bool(name) + figures
    return iter(rows)


def _words(line: str) -> list[str]:
    if not _BRACKETED.sub("", line).strip():  # a line of units
        return _BRACKETED.findall(line)
    found: list[str] = []
    for word in _WORD.findall(line):
        if found and word[0] in "°º" and figure_in(f"{found[-1]} {word}"):
            found[-1] += f" {word}"
        else:
            found.append(word.strip('"'))
    return found


def _is_figure(word: str) -> bool:
    return bool(figure_in(word)) or is_blank(word)


def _is_data(words: list[str]) -> bool:
    return any(figure_in(one) and _is_figure(other) for one, other in pairwise(words))


def _regrouped(lines: list[list[str]]) -> list[list[str]]:
    """Some viewers copy each cell to a line of its own. A row then ends with its last figure."""
    if any(map(_is_data, lines)):
        return lines
    is_figure = [len(line) == 1 and _is_figure(line[0]) for line in [*lines, []]]
    start = None
    for at in range(1, len(lines)):
        if is_figure[at] and start is None:
            start = at - 1
        if start is not None and is_figure[at] and not is_figure[at + 1]:
            row = [word for line in lines[start : at + 1] for word in line]
            lines[start : at + 1] = (
                [row] + [[] for _ in range(start, at)] if _is_data(row) else lines[start : at + 1]
            )
            start = at + 1 if _is_data(row) else None
    return lines


def _loose_line(line: str, words: list[str]) -> list[str]:
    """A title or a note is one cell; a label with one figure is two."""
    at = next((at for at, word in enumerate(words) if figure_in(word)), 0)
    if _is_data(words):
        return words
    if at and len(words) - at <= 2 and all(map(parse_unit, words[at + 1 :])):
        return [" ".join(words[:at]), " ".join(words[at:])]
    return [line.strip()] if words else []


def _is_numeric(heading: Heading) -> bool:
    return bool(ROLES[heading.role].dimensions if heading.role else heading.unit)


def _header_above(
    words: list[list[str]], columned: list[list[str]], start: int
) -> tuple[int, list[str]] | None:
    """The first line of the header over this line of figures, and its headings."""
    best: tuple[int, list[str]] | None = None
    units: list[str] = []
    joined: list[str] = []
    most = 0
    for first in range(start - 1, max(start - 1 - MOST_HEADER_LINES, -1), -1):
        line = words[first]
        if any(map(figure_in, line)) or len(joined) + len(line) > MOST_HEADER_WORDS:
            break
        if not joined and len(line) > 1 and all(parse_unit(word) or is_blank(word) for word in line):
            units = line
            continue
        joined = line + joined
        is_laid_out = len(joined) == len(line) and len(columned[first]) == len(columned[start]) > 2
        header = columned[first] if is_laid_out else _cut(_words(" ".join(joined)))
        headings = [heading_in(text) for text in header]
        numeric = [at for at, heading in enumerate(headings) if _is_numeric(heading)]
        if len(units) == len(numeric):
            for at, unit in zip(numeric, units, strict=True):
                header[at] += "" if is_blank(unit) else f" ({unit.strip('()[]')})"
        ends = sum(heading.role in (*TEMPERATURES, "t_level") for heading in headings)
        # A title above the header adds words that are not known.
        score = sum(2 if each.role else -concepts_in(each.label).unknown for each in headings)
        is_titled = best is not None and any(heading_in(text).role in NAMES for text in best[1])
        if (
            ends
            and len(numeric) >= 2
            and (best is None or (score > most and not (is_titled and len(line) > 3)))
        ):
            best, most = (first, header), score
    return best


def _cut(words: list[str]) -> list[str]:
    """The words as headings, each as long as it can be while it is known."""
    best: list[tuple[int, list[tuple[str, bool]]]] = [(0, [])]
    for end in range(1, len(words) + 1):
        options = [(best[-1][0], [*best[-1][1], (words[end - 1], False)])]
        for start in range(max(end - MOST_HEADING_WORDS, 0), end):
            text = " ".join(words[start:end])
            if _is_heading(text, words[start:end]):
                options.append((best[start][0] + 2 * (end - start) ** 2 - 1, [*best[start][1], (text, True)]))
        best.append(max(options, key=lambda option: option[0]))
    header: list[str] = []
    is_open = False
    for text, is_known in best[-1][1]:
        if is_open and not is_known:
            header[-1] += f" {text}"
        else:
            header.append(text)
        is_open = not is_known and not heading_in(header[-1]).unit
    return header


def _is_heading(text: str, words: list[str]) -> bool:
    heading = heading_in(text)
    if len(words) == 1 or not heading.role:
        return bool(heading.role)
    if any(word[-1] in ")]" and heading_in(f"x {word}").unit for word in words[:-1]):
        return False
    # "Stream Ts" and "Stream Type" could each be one heading, but the first word heads the names.
    first = heading_in(words[0])
    if first.role in NAMES and not first.side and heading.role not in NAMES:
        return False
    return not heading.is_loose or not concepts_in(heading.label).unknown


def _figure_columns(headings: list[Heading]) -> range:
    numeric = [at for at, heading in enumerate(headings) if _is_numeric(heading)]
    return range(numeric[0], numeric[-1] + 1)


def _figure_run(words: list[str], count: int) -> range:
    """The last run of at least so many figures, or else the longest."""
    runs = [range(*found.span()) for found in re.finditer("1+", "".join("01"[_is_figure(w)] for w in words))]
    return next((run for run in reversed(runs) if len(run) >= count), max(runs, key=len))


def _joined(words: list[str], headings: list[Heading]) -> list[str]:
    """With the thousands that spaces part put together, from the right, as long as figures are over."""
    columns, words = _figure_columns(headings), list(words)
    run = _figure_run(words, len(columns))
    over = min(len(run) - len(columns), run.stop - columns.stop)
    at = run.stop - 1
    while over > 0 and at > run.start + 2:
        if _GROUP.fullmatch(words[at].split()[0]) and (
            _HEAD.fullmatch(words[at - 1]) or (over > 1 and _GROUP.fullmatch(words[at - 1]))
        ):
            words[at - 1 : at + 1] = [f"{words[at - 1]} {words[at]}"]
            over -= 1
        at -= 1
    return words


def _has_spaced_thousands(lines: list[list[str]], headings: list[Heading], findings: Findings) -> bool:
    """In "Crude 1 190 50 240", either the name ends in a number or a figure has a space in it."""
    columns = _figure_columns(headings)
    runs = [(line, _figure_run(line, len(columns))) for line in lines]
    long = [(line, run) for line, run in runs if len(run) > len(columns) and run.stop > columns.stop]
    joinable = [(line, run) for line, run in long if _joined(line, headings) != line]
    if not joinable or len(joinable) < len(long):
        return False
    if any(re.match(r"0\d\d", word) for line, run in joinable for word in line[run.start : run.stop]):
        return True
    if all(
        line[run.start].isdigit() and 0 < int(line[run.start]) <= min(len(lines), 9) for line, run in joinable
    ):
        return False
    example = " ".join(joinable[0][0])[:80]
    detail = f"'{example}' has a number too many. Do names end in numbers, or do spaces part thousands?"
    return findings.ask("spaces", None, detail, ("names", "thousands")) == "thousands"


def _aligned(words: list[str], headings: list[Heading], is_grouped: bool) -> list[str]:
    columns = _figure_columns(headings)
    if any(heading.role and not _is_numeric(heading) for heading in headings[columns.start : columns.stop]):
        return _by_runs(words, headings)
    words = _joined(words, headings) if is_grouped else words
    run = _figure_run(words, len(columns))
    start = max(run.start, run.stop - len(columns))
    figures = words[start : run.stop]
    if len(figures) == 2 and all(h.role in TEMPERATURES for h in headings[columns.start : columns.start + 2]):
        figures += [""] * (len(columns) - 2)  # a utility, with no heat
    before, after = headings[: columns.start], headings[columns.stop :]
    return _shared(words[:start], before) + figures + _shared(words[run.stop :], after, from_left=True)


def _by_runs(words: list[str], headings: list[Heading]) -> list[str]:
    """Where texts stand between the figures, each run of words goes under one run of headings."""
    shape = "".join("01"[_is_numeric(heading)] for heading in headings)
    pattern = "".join(
        f"(1{{{len(run)}}})" if run[0] == "1" else "(0.*?)" for run in re.findall("0+|1+", shape)
    )
    found = re.fullmatch(pattern, "".join("01"[_is_figure(word)] for word in words[:MOST_HEADER_WORDS]))
    if not found:
        return words
    spans = [headings[slice(*run.span())] for run in re.finditer("0+|1+", shape)]
    return [cell for at, own in enumerate(spans, 1) for cell in _shared(words[slice(*found.span(at))], own)]


def _shared(words: list[str], headings: list[Heading], from_left: bool = False) -> list[str]:
    """A word for each heading; the one that may have several gets those that are over."""
    if len(words) <= len(headings) or not headings:
        lacking = [""] * (len(headings) - len(words))
        is_kind_lacking = headings and headings[-1].role == "kind" and words and not class_of(words[-1])
        return words + lacking if from_left or is_kind_lacking else lacking + words
    order = ("description", "name", "stream", "utility", None)
    roles = [heading.role for heading in headings]
    wide = next((roles.index(role) for role in order if role in roles), len(headings) - 1)
    stop = wide + len(words) - len(headings) + 1
    return [*words[:wide], " ".join(words[wide:stop]), *words[stop:]]
