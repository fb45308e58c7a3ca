import math
import random

import pytest

from pinchworks.heat_transfer import ft_bowman, log_mean, shells_ahmad, whole_shells


def outlets_of_shells(ntu, ratio, shells):
    """Hot and cold outlets of equal 1-2 shells in series, for inlets of 100 and 0, by effectiveness."""
    root = math.hypot(1, ratio)
    each = 2 / (1 + ratio + root / math.tanh(ntu / shells * root / 2))
    return in_series(each, ratio, shells)


def in_series(each, ratio, shells):
    whole = each
    for _ in range(shells - 1):
        whole = (whole + each - whole * each * (1 + ratio)) / (1 - ratio * whole * each)
    return 100 * (1 - whole), 100 * whole * ratio


def test_log_mean():
    assert log_mean(100, 50) == log_mean(50, 100) == pytest.approx(72.134752)
    assert log_mean(7, 7) == 7
    assert log_mean(10, 10.00002) == pytest.approx(10.00001, rel=1e-10)


@pytest.mark.parametrize("ends", [(0, 5), (5, -1), (-2, -3)])
def test_a_cross_has_no_log_mean(ends):
    with pytest.raises(ValueError, match="positive"):
        log_mean(*ends)


@pytest.mark.parametrize("ratio", [0.05, 0.5, 1 - 2e-6, 1, 1 + 1e-7, 3])
@pytest.mark.parametrize("shells", [1, 2, 5])
def test_shells_and_ft_agree_with_shells_in_series(ratio, shells):
    draw = random.Random(shells)
    ntu, xp = shells * draw.uniform(0.2, 1.2) / max(ratio, 1), draw.uniform(0.5, 0.95)
    hot_out, cold_out = outlets_of_shells(ntu, ratio, shells)
    ft = (100 - hot_out) / (ntu * log_mean(100 - cold_out, hot_out))
    assert ft_bowman(100, hot_out, 0, cold_out, shells) == pytest.approx(ft, rel=1e-5)

    hot_out, cold_out = in_series(xp * 2 / (1 + ratio + math.hypot(1, ratio)), ratio, shells)
    assert shells_ahmad(100, hot_out, 0, cold_out, xp) == pytest.approx(shells, rel=1e-5)


def test_too_few_shells_have_no_ft():
    assert ft_bowman(100, 20, 0, 80, 1) == 0
    assert 0.75 < ft_bowman(100, 20, 0, 80, 4) < ft_bowman(100, 20, 0, 80, 5) < 1


@pytest.mark.parametrize("temperatures", [(100, 100, 20, 90), (100, 30, 20, 20)])
def test_an_isothermal_side_needs_one_plain_shell(temperatures):
    assert whole_shells(shells_ahmad(*temperatures, 0.9)) == 1
    assert ft_bowman(*temperatures, 1) == 1


def test_rounding_forgives_only_the_last_digits():
    assert [whole_shells(shells) for shells in (0.2, 2 + 1e-9, 2.001)] == [1, 2, 3]
