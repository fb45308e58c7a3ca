"""The duty of each utility, at least cost."""

from collections.abc import Sequence

import numpy as np

from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Kind, Stream
from pinchworks.targeting.levels import KINDS, Levels
from pinchworks.targeting.shortfall import Need


class Tariff:
    """What placement minimises."""

    def __init__(self, levels: Levels) -> None:
        self.levels = levels
        self.rank = np.zeros(len(levels.utilities))  # settles ties: 0 for the least extreme of each kind
        self.price = np.zeros(len(levels.utilities))
        self.unpriced: list[Kind] = []
        for kind in KINDS:
            order = levels.of_kind(kind)
            prices = [levels.utilities[level].annual_price for level in order]
            self.rank[order] = range(len(order))
            if None in prices:
                self.unpriced.append(kind)
            else:
                self.price[order] = prices
        gainful = levels.is_hot[:, None] & ~levels.is_hot & (self.price[:, None] + self.price < 0.0)
        gainful &= not self.unpriced
        self.rewards_more_heat = bool(gainful.any())
        # Pairs between which heat could be passed for the money alone.
        self.leaks = np.argwhere(gainful & (levels.last[:, None] > levels.first))

    @property
    def holds_least_heating(self) -> bool:
        """Whether money is kept from buying more heat than the plant needs."""
        return bool(self.unpriced) or len(self.leaks) > 0

    def objectives(self) -> list[np.ndarray]:
        """To be minimised one after the other."""
        heating = self.levels.is_hot.astype(float)
        first_two = [heating, self.price] if self.holds_least_heating else [self.price, heating]
        return [*first_two, self.rank]

    def warnings(self, duties: np.ndarray) -> list[Message]:
        levels, utilities = self.levels, self.levels.utilities
        warnings = []
        for kind in self.unpriced:
            order = levels.of_kind(kind)
            if len(order) > 1 and duties[order].any():
                names = listed(
                    [utilities[level].name for level in order if utilities[level].annual_price is None]
                )
                first = "coolest" if kind == "hot" else "warmest"
                warnings.append(
                    Message(f"No price is given for {names}, so the {first} {kind} utility is used first.")
                )
        if len(self.leaks):
            hot, cold = (utilities[level].name for level in self.leaks[0])
            warnings.append(
                Message(
                    f"At these prices it would pay to buy '{hot}' only to pass its heat to '{cold}'. "
                    "The utilities are placed at the least heating instead."
                )
            )
        extra = float(duties[levels.is_hot].sum()) - levels.cascade.hot_utility
        if extra > 100 * levels.cascade.noise:
            warnings.append(
                Message(
                    "At these utilities' temperatures and prices, the best placement takes ",
                    Amount(extra, "power"),
                    " more heating, and as much more cooling, than the targets.",
                )
            )
        bound = [
            utility.name for utility, duty in zip(utilities, duties, strict=True) if duty and utility.only_for
        ]
        if bound:
            warnings.append(
                Message(f"Targets ignore `only_for` on {listed(bound)}; `lp` and `synthesis` keep to it.")
            )
        return warnings


def place(tariff: Tariff, streams: Sequence[Stream]) -> np.ndarray:
    """A duty for each level. Refuses a plant that its utilities cannot serve."""
    levels = tariff.levels
    duties = _cheapest_first(levels, tariff)
    if duties is None:
        _refuse([Need(levels, kind, streams).out_of_reach() for kind in KINDS])
    is_least_cost = tariff.holds_least_heating or not tariff.rewards_more_heat
    if duties is None or not is_least_cost or levels.balanced_flow(duties).min() < -4 * levels.cascade.noise:
        from pinchworks.targeting.placement_lp import solve_duties  # loads HiGHS, which few plants need

        duties = solve_duties(levels, tariff.objectives())
    if duties is None:
        _refuse([Need(levels, kind, streams).too_wide() for kind in KINDS])
        raise Refusal("The utilities cannot serve the streams at these temperatures.")
    return duties


def _refuse(complaints: list[Message | None]) -> None:
    parts = [part for complaint in complaints if complaint for part in (" ", complaint)]
    if parts:
        raise Refusal(*parts[1:])


def _cheapest_first(levels: Levels, tariff: Tariff) -> np.ndarray | None:
    """The cheapest duties if every utility stayed at its supply temperature; None if they cannot reach.

    The limits on the duties are then nested, so the greedy order is exact. A glide only tightens them:
    duties that still fit with the glides are the cheapest with them too.
    """
    duties = np.zeros(len(levels.utilities))
    flow, noise = levels.heat_flow, levels.cascade.noise
    for kind, needed in zip(KINDS, (levels.cascade.hot_utility, levels.cascade.cold_utility), strict=True):
        order = levels.of_kind(kind)
        # What each level and the less extreme ones can still carry together.
        room = [
            float((flow[levels.last[i] :] if kind == "hot" else flow[: levels.first[i] + 1]).min())
            for i in order
        ]
        if room[-1] < needed - 2 * noise:
            return None
        for position in np.argsort(tariff.price[order], kind="stable").tolist():
            if (duty := min(room[position:])) > noise:
                duties[order[position]] = duty
                room[position:] = [left - duty for left in room[position:]]
    return duties
