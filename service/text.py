"""Numbers, units and users' names, written for people."""

import math
import re
from collections.abc import Iterable

SIGNIFICANT = 4
MOST_DECIMALS = 6
# Control characters drive terminals and break XML; the bidirectional overrides reorder what follows them.
_HARMFUL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def harmless(text: str) -> str:
    """One line, with nothing in it that a terminal or an XML parser would act on."""
    return _HARMFUL.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def decimals_for(size: float, significant: int = SIGNIFICANT) -> int:
    return max(0, significant - 1 - math.floor(math.log10(abs(size)))) if size else 0


def fixed(value: float, decimals: int) -> str:
    """With thousands marks, and never a negative zero."""
    return f"{value:z,.{decimals}f}"


def number(value: float, significant: int = SIGNIFICANT) -> str:
    """Rounded to `significant` digits, or to a whole number if it has more, without trailing zeros."""
    if value and not 10**-MOST_DECIMALS <= abs(value) < 1e15:
        return f"{value:.{significant}g}"
    text = fixed(value, decimals_for(value, significant))
    return text.rstrip("0").rstrip(".") if "." in text else text


def degrees(value: float) -> str:
    """A temperature to a tenth of a degree: significant digits mean nothing on a scale with an offset."""
    return f"{value:z.1f}".removesuffix(".0")


def abridged(value: float) -> str:
    """A sum of money as it is said: 40.04 million."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e15:
            return f"{number(value / size)} {word}"
    return number(value)


def column_decimals(values: Iterable[float], significant: int = SIGNIFICANT) -> int:
    """One count of decimals for a column: enough for its middle value, and to tell its least from zero."""
    sizes = sorted(abs(value) for value in values if value)
    sizes = [size for size in sizes if size > sizes[-1] * 1e-9]
    if not sizes:
        return 0
    wanted = max(decimals_for(sizes[len(sizes) // 2], significant), decimals_for(sizes[0], 1))
    wanted = min(wanted, decimals_for(sizes[-1], significant + 2))
    return next(
        decimals
        for decimals in range(wanted + 1)
        if all(round(size, decimals) == round(size, wanted) for size in sizes)
    )


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shortened(text: str, length: int) -> str:
    """Cuts out the middle, since long names tend to differ at their ends."""
    if len(text) <= length:
        return text
    tail = (length - 1) // 3
    return f"{text[: length - 1 - tail]}…{text[len(text) - tail :]}"
