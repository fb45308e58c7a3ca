"""Whether a change pays: savings, investment and returns against a baseline, and cost laws from quotes."""

from pinchworks.economics.comparison import compare
from pinchworks.economics.investment import ExchangerChange, Investment, price_changes
from pinchworks.economics.results import Economics
from pinchworks.economics.returns import Returns, returns_of

__all__ = ["Economics", "ExchangerChange", "Investment", "Returns", "compare", "price_changes", "returns_of"]
