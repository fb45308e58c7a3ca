"""Prometheus metrics. They are counted in the store, so every API process gives the same figures."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, product

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily, Metric
from prometheus_client.registry import Collector

from schemas.analyses import ANALYSES
from schemas.statuses import ENDED
from worker.settings import Settings
from worker.store import capacity, maintenance
from worker.store.connection import BUCKETS, QUEUES, Connection

Totals = Mapping[tuple[str, ...], float]


class StoreCollector(Collector):
    def __init__(self, connection: Connection, settings: Settings) -> None:
        self._connection, self._settings = connection, settings

    def collect(self) -> Iterator[Metric]:
        yield from self._gauges()
        yield from self._capacity()
        totals = maintenance.counters(self._connection)
        yield _counter(
            totals, "ended", "jobs_ended", "Jobs that have ended.", analysis=(*ANALYSES,), status=ENDED
        )
        reasons, outcomes = ("worker_lost", "shutdown"), ("delivered", "retried", "failed")
        yield _counter(totals, "requeued", "jobs_requeued", "Jobs that went back to a queue.", reason=reasons)
        yield _counter(totals, "webhook", "webhook_attempts", "Tries at sending a webhook.", outcome=outcomes)
        yield _histogram(totals, "wait", "From a job's acceptance to its first start.")
        yield _histogram(totals, "run", "From a job's last start to its end.")

    def _gauges(self) -> Iterator[Metric]:
        depth = GaugeMetricFamily("pinchworks_queue_depth", "Jobs that are queued.", labels=["queue"])
        processes = GaugeMetricFamily(
            "pinchworks_worker_processes", "Live worker processes.", labels=["queue"]
        )
        for queue in QUEUES:
            state = maintenance.queue_state(self._connection, queue)
            depth.add_metric([queue], state.depth)
            processes.add_metric([queue], state.processes)
        yield depth
        yield processes
        running = maintenance.running_jobs(self._connection)
        yield GaugeMetricFamily("pinchworks_jobs_running", "Jobs that are running.", running)

    def _capacity(self) -> Iterator[Metric]:
        try:
            capacity.check_room(self._connection, self._settings)
            shortage = None
        except capacity.StoreFull as full:
            shortage = type(full)
        used, limit = capacity.memory(self._connection) or (None, None)
        for name, meaning, value in (
            ("used_bytes", "The store's memory.", used),
            ("limit_bytes", "Its limit; 0 if none.", limit),
            ("reserved_bytes", "Set aside for results to come.", capacity.reserved_memory(self._connection)),
            ("disk_free_bytes", "Free on the store's disk.", capacity.free_disk(self._settings)),
            ("memory_full", "1 while jobs are refused for lack of memory.", shortage is capacity.MemoryFull),
            ("disk_full", "1 while jobs are refused for lack of disk space.", shortage is capacity.DiskFull),
        ):
            if value is not None:
                yield GaugeMetricFamily(f"pinchworks_store_{name}", meaning, value)


def _counter(totals: Totals, stored: str, name: str, meaning: str, **labels: tuple[str, ...]) -> Metric:
    counter = CounterMetricFamily(f"pinchworks_{name}", meaning, labels=list(labels))
    for values in product(*labels.values()):
        counter.add_metric(values, totals.get((stored, *values), 0))
    return counter


def _histogram(totals: Totals, stored: str, meaning: str) -> Metric:
    histogram = HistogramMetricFamily(f"pinchworks_job_{stored}_seconds", meaning, labels=["analysis"])
    bounds = (*map(str, BUCKETS), "+Inf")
    for analysis in ANALYSES:
        counts = accumulate(totals.get((stored, analysis, bound), 0) for bound in bounds)
        buckets = list(zip(bounds, counts, strict=True))
        histogram.add_metric([analysis], buckets, totals.get((stored, analysis, "sum"), 0))
    return histogram
