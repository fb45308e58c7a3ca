import pytest
from pytest import approx

from tests.support import example, run

AREAS = (10, 40, 150, 600, 2000)


def fitted(costs, **sections):
    quotes = [{"area": area, "cost": cost} for area, cost in zip(AREAS, costs, strict=False)]
    return run("economics", {"quotes": quotes, **sections})


def test_the_dimethyl_ether_quotes_fit_to_their_rounding():
    law = run("economics", example("dimethyl-ether"))["fitted_law"]
    for row in law["residuals"]:
        assert row["fitted_cost"] == approx(law["fixed"] + law["per_area"] * row["area"] ** law["exponent"])
        assert row["residual"] == approx(row["cost"] - row["fitted_cost"]) and abs(row["residual"]) < 50


@pytest.mark.parametrize("unit", ["m2", "ft2"])
@pytest.mark.parametrize(
    ("fixed", "per_area", "exponent"), [(8000, 500, 0.81), (0, 1200, 0.6), (300, 7, 1.4)]
)
def test_a_law_is_recovered_from_its_own_prices(fixed, per_area, exponent, unit):
    result = fitted([fixed + per_area * area**exponent for area in AREAS], units={"area": unit})
    law = result["fitted_law"]
    assert law["fixed"] == approx(fixed, abs=0.01) and not result["warnings"]
    assert [law["per_area"], law["exponent"]] == approx([per_area, exponent])


@pytest.mark.parametrize(
    ("costs", "words"),
    [
        ([900, 800, 700, 600], "do not rise"),
        ([100, 100, 100, 100, 9000], "bound of 3"),
        ([100, 200, 400], "Three areas"),
        ([100, 900, 300, 2000, 2500], "misses a quote"),
    ],
)
def test_a_doubtful_fit_says_so_and_can_still_be_posted(costs, words):
    result = fitted(costs)
    assert words in str(result["warnings"])
    assert min(result["fitted_law"]["fixed"], result["fitted_law"]["per_area"]) >= 0
