"""A network as its grid diagram sees it: what lies on which side of each pinch, and what it is called."""

from pinchworks.model import Kind
from service.plots.grid_layout import Standing, Track, lay_out
from service.plots.study import Record, Study

AT_THE_PINCH = 1e-3  # degrees: duties that were rounded for posting leave temperatures about this far off
NOTICEABLE = 1e-5  # of an exchanger's duty, passed across the pinch


class GridNetwork:
    def __init__(self, study: Study) -> None:
        result, request = study.result, study.request
        self.exchangers: dict[str, Record] = {record["name"]: record for record in result["exchangers"]}
        self.streams: dict[str, Record] = {record["name"]: record for record in result["streams"]}
        self.off_target = {item["stream"] for item in result["violations"] if item["kind"] == "missed_target"}
        self._usual_shift = request.get("dt_min", 0.0) / 2
        self._shifts = {
            stream["name"]: stream["dt_contribution"]
            for stream in request.get("streams", ())
            if "dt_contribution" in stream
        }
        extremes = [
            self._shifted(name, stream[end])
            for name, stream in self.streams.items()
            for end in ("t_supply", "t_target", "t_outlet")
        ]
        low, high = min(extremes) + AT_THE_PINCH, max(extremes) - AT_THE_PINCH
        # The pinch of a threshold problem is an edge of the grid, and divides nothing.
        self.pinches = [pinch for pinch in result["pinches"] if low < pinch["shifted"] < high]
        routes = (result.get("network") or request["network"])["routes"]
        tracks = [Track(name, stream["kind"], routes.get(name, ())) for name, stream in self.streams.items()]
        self.layout = lay_out(tracks, len(self.pinches), self._standing)

    def temperatures(self, exchanger: str, kind: Kind) -> tuple[float, float]:
        """Inlet and outlet."""
        return self.exchangers[exchanger][f"t_{kind}_in"], self.exchangers[exchanger][f"t_{kind}_out"]

    def heat_lost(self, exchanger: str) -> float:
        """Its share of the excess heating, if it is to blame for any."""
        record = self.exchangers[exchanger]
        return record["cross_pinch"] if record["cross_pinch"] > NOTICEABLE * record["duty"] else 0.0

    def zones_of(self, track: Track) -> tuple[int, int]:
        """The first and the last zone that a stream's line passes through."""
        supply, outlet = self._extremes(track.name)
        zones = [stop.zone for stop in track.stops]
        if not zones or abs(supply - outlet) > AT_THE_PINCH:
            zones += self._zones(supply, outlet)
        return min(zones), max(zones)

    def touches_pinch(self, track: Track, pinch: int) -> bool:
        low, high = sorted(self._extremes(track.name))
        return low - AT_THE_PINCH <= self.pinches[pinch]["shifted"] <= high + AT_THE_PINCH

    def _extremes(self, name: str) -> list[float]:
        stream = self.streams[name]
        return [self._shifted(name, stream[end]) for end in ("t_supply", "t_outlet")]

    def _shifted(self, name: str, temperature: float) -> float:
        shift = self._shifts.get(name, self._usual_shift)
        return temperature - shift if self.streams[name]["kind"] == "hot" else temperature + shift

    def _zones(self, *shifted: float) -> tuple[int, int]:
        first = sum(pinch["shifted"] >= max(shifted) - AT_THE_PINCH for pinch in self.pinches)
        last = sum(pinch["shifted"] > min(shifted) + AT_THE_PINCH for pinch in self.pinches)
        return min(first, last), max(first, last)  # a phase change at a pinch may be on either side

    def _standing(self, exchanger: str, kind: Kind) -> Standing:
        record = self.exchangers[exchanger]
        shifted = [self._shifted(record[kind], end) for end in self.temperatures(exchanger, kind)]
        first, last = self._zones(*shifted)
        middle = sum(shifted) / 2
        zone = last if record["role"] == "cooler" else self._zones(middle)[0]
        return Standing(first, last, first if record["role"] == "heater" else zone, middle)
