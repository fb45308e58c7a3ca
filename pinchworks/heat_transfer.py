"""The equations of one exchanger. Plain arithmetic, so that the search can compile these very functions."""

import math


def log_mean(first: float, second: float) -> float:
    """Log mean of two temperature differences. A cross has none, and is an error."""
    if first <= 0.0 or second <= 0.0:
        raise ValueError("a log mean needs two positive differences")
    if abs(first - second) < 1e-6 * first:
        return 0.5 * (first + second)
    return (first - second) / math.log(first / second)


def shells_ahmad(hot_in: float, hot_out: float, cold_in: float, cold_out: float, xp: float) -> float:
    """1-2 shells in series, not yet rounded up (Ahmad, Linnhoff and Smith, 1988). The ends must not cross.

    N = ln((1 - R P) / (1 - P)) / ln W, with W = (s - 2 R Xp) / (s - 2 Xp) and s = R + 1 + sqrt(R^2 + 1).
    With an isothermal side the flow pattern does not matter, and N is zero.
    """
    drop, rise = hot_in - hot_out, cold_out - cold_in
    if min(drop, rise) < 1e-9:
        return 0.0
    p, r = drop / (hot_in - cold_in), rise / drop
    if abs(r - 1.0) < 1e-6:
        return p / (1.0 - p) * (1.0 + math.sqrt(0.5) - xp) / xp
    s = r + 1.0 + math.sqrt(r * r + 1.0)
    end_ratio = (hot_in - cold_out) / (hot_out - cold_in)
    return math.log(end_ratio) / math.log((s - 2.0 * r * xp) / (s - 2.0 * xp))


def whole_shells(shells: float) -> int:
    """Rounds up, forgiving the last digits of a design that sits on the limit."""
    return max(1, math.ceil(shells - 1e-6))


def ft_bowman(hot_in: float, hot_out: float, cold_in: float, cold_out: float, shells: int) -> float:
    """Correction to the log mean for 1-2 shells in series (Bowman, Mueller and Nagle, 1940).

    Zero where so few shells cannot do the duty. Both ends must be uncrossed.
    """
    drop, rise = hot_in - hot_out, cold_out - cold_in
    if min(drop, rise) < 1e-9:
        return 1.0
    p, r = drop / (hot_in - cold_in), rise / drop
    if abs(r - 1.0) < 1e-6:
        p_shell = p / (shells - (shells - 1) * p)
        counter_current_ntu = p_shell / (1.0 - p_shell)
    else:
        ratio = ((hot_in - cold_out) / (hot_out - cold_in)) ** (1.0 / shells)
        p_shell = (ratio - 1.0) / (ratio - r)
        counter_current_ntu = math.log(ratio) / (1.0 - r)
    if p_shell <= 0.0:  # so little change in each shell that rounding has lost it
        return 1.0
    root = math.sqrt(r * r + 1.0)
    room = 2.0 - p_shell * (r + 1.0 + root)
    if room <= 0.0:
        return 0.0
    return min(1.0, counter_current_ntu * root / math.log1p(2.0 * p_shell * root / room))
