"""The equations of one exchanger. Plain arithmetic, so that the search can compile these very functions."""

import math

ISOTHERMAL = 1e-9  # K: a side that changes by less has no flow pattern
NEAR_LIMIT = 1e-6  # relative: this near to a removable singularity or a whole number, the limit is taken


def log_mean(first: float, second: float) -> float:
    """The log mean temperature difference (LMTD) of a counter-current exchanger, in K.

        LMTD = (first - second) / ln(first / second)

    Parameters
    ----------
    first, second : float
        The temperature differences at its two ends, in K.

    Raises
    ------
    ValueError
        If either is not positive: a temperature cross has no log mean.

    Examples
    --------
    >>> round(log_mean(40, 10), 2)
    21.64
    """
    if first <= 0.0 or second <= 0.0:
        raise ValueError("a log mean needs two positive differences")
    if abs(first - second) < NEAR_LIMIT * first:
        return 0.5 * (first + second)
    return (first - second) / math.log(first / second)


def shells_ahmad(hot_in: float, hot_out: float, cold_in: float, cold_out: float, xp: float) -> float:
    """The number of 1-2 shells in series that an exchanger needs, not yet rounded up.

        P = (hot_in - hot_out) / (hot_in - cold_in),   R = (cold_out - cold_in) / (hot_in - hot_out)
        s = R + 1 + sqrt(R^2 + 1),                     W = (s - 2 R xp) / (s - 2 xp)
        N = ln((1 - R P) / (1 - P)) / ln W

    With an isothermal side the flow pattern does not matter, and N is zero.

    Parameters
    ----------
    hot_in, hot_out, cold_in, cold_out : float
        The terminal temperatures, in degC. Neither end may be crossed.
    xp : float
        The fraction of its greatest thermal effectiveness that a shell may reach; usually 0.9.

    References
    ----------
    Ahmad, Linnhoff and Smith (1988). Design of multipass heat exchangers: an alternative approach.
    Journal of Heat Transfer 110, 304-309.

    Examples
    --------
    >>> round(shells_ahmad(410, 110, 0, 360, xp=0.9), 2)
    3.89
    """
    drop, rise = hot_in - hot_out, cold_out - cold_in
    if min(drop, rise) < ISOTHERMAL:
        return 0.0
    p, r = drop / (hot_in - cold_in), rise / drop
    if abs(r - 1.0) < NEAR_LIMIT:
        return p / (1.0 - p) * (1.0 + math.sqrt(0.5) - xp) / xp
    s = r + 1.0 + math.sqrt(r * r + 1.0)
    end_ratio = (hot_in - cold_out) / (hot_out - cold_in)
    return math.log(end_ratio) / math.log((s - 2.0 * r * xp) / (s - 2.0 * xp))


def whole_shells(shells: float) -> int:
    """Rounds a number of shells up, forgiving the last digits of a design that sits on the limit.

    >>> whole_shells(2.0000001), whole_shells(2.1)
    (2, 3)
    """
    return max(1, math.ceil(shells - NEAR_LIMIT))


def ft_bowman(hot_in: float, hot_out: float, cold_in: float, cold_out: float, shells: int) -> float:
    """The correction factor Ft to the log mean, for 1-2 shells in series.

    With P and R as in `shells_ahmad`, P taken for one shell, and r = sqrt(R^2 + 1):

        Ft = r ln((1 - P) / (1 - R P)) / ((R - 1) ln((2 - P (R + 1 - r)) / (2 - P (R + 1 + r))))

    Parameters
    ----------
    hot_in, hot_out, cold_in, cold_out : float
        The terminal temperatures, in degC. Neither end may be crossed.
    shells : int

    Returns
    -------
    float
        From 0 to 1. It is 0 if so few shells cannot do the duty with any area.

    References
    ----------
    Bowman, Mueller and Nagle (1940). Mean temperature difference in design. Transactions of the ASME 62,
    283-294.

    Examples
    --------
    >>> round(ft_bowman(130, 110, 15, 85, shells=1), 4)
    0.9438
    """
    drop, rise = hot_in - hot_out, cold_out - cold_in
    if min(drop, rise) < ISOTHERMAL:
        return 1.0
    p, r = drop / (hot_in - cold_in), rise / drop
    if abs(r - 1.0) < NEAR_LIMIT:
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
