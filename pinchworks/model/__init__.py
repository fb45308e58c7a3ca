"""A plant as plain data, in the engine's units. Treat every object as read-only."""

from pinchworks.model.costs import Alternative, CostLaw, Costs, Electricity, Quote, Shells
from pinchworks.model.evaporators import Effect, Evaporator, Feed, Liquor, Thermocompressor
from pinchworks.model.heat_pumps import HeatPump, HeatPumpCost
from pinchworks.model.network import Branch, Exchanger, Network, Route, Split
from pinchworks.model.plant import OperatingCase, Plant
from pinchworks.model.rules import Constraints, MatchRule, StreamRule
from pinchworks.model.steam_system import Boiler, SteamSystem, Turbine
from pinchworks.model.streams import Kind, Segment, Side, Stream, StreamTable, Utility
from pinchworks.model.uncertainty import Uncertainty

__all__ = [
    "Alternative",
    "Boiler",
    "Branch",
    "Constraints",
    "CostLaw",
    "Costs",
    "Effect",
    "Electricity",
    "Evaporator",
    "Exchanger",
    "Feed",
    "HeatPump",
    "HeatPumpCost",
    "Kind",
    "Liquor",
    "MatchRule",
    "Network",
    "OperatingCase",
    "Plant",
    "Quote",
    "Route",
    "Segment",
    "Shells",
    "Side",
    "Split",
    "SteamSystem",
    "Stream",
    "StreamRule",
    "StreamTable",
    "Thermocompressor",
    "Turbine",
    "Uncertainty",
    "Utility",
]
