"""Whether a change pays: savings, investment and returns against a baseline, and cost laws from quotes."""

from pinchworks.economics.comparison import Economics, compare
from pinchworks.economics.investment import ExchangerChange, Investment, Returns, price_changes, returns_of

__all__ = ["Economics", "ExchangerChange", "Investment", "Returns", "compare", "price_changes", "returns_of"]
