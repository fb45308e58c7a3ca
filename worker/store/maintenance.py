"""What keeps the store in order, and what it says of itself."""

from typing import NamedTuple

import orjson
from redis.exceptions import AuthenticationError, NoPermissionError, RedisError, ResponseError

from schemas.problems import problem
from worker.store.connection import Connection, Queue, key, milliseconds
from worker.store.jobs import CHUNK, read_record
from worker.store.records import BATCH_FIELDS, JOB_FIELDS, Batch, Job

MOST_LOSSES = 4  # a job whose worker is lost so often is taken to be the cause


class QueueState(NamedTuple):
    depth: int
    processes: int


def refusal_of_login(connection: Connection) -> str | None:
    """Why Redis will not serve this user, to follow its name in a sentence. None also if it is down."""
    try:
        connection.redis.exists(key("leases"), "celery")  # Celery's keys have no common prefix
    except AuthenticationError:
        return "refuses the user name or password, or needs one."
    except NoPermissionError as error:
        return f"does not let this user at the keys of Pinchworks and Celery: {error}."
    except ResponseError as error:
        return f"refuses the connection: {error}."
    except RedisError:
        pass
    return None


def revoke_lease(connection: Connection, task_id: str, attempt: int) -> None:
    """For a task whose process is known to be dead: its job need not wait out the lease."""
    connection.call("revoke_lease", task_id, attempt)


def cancel_task(connection: Connection, task_id: str) -> None:
    """Cancels the job of that id, whoever owns it."""
    connection.call("cancel_task", task_id)


def recover_lost_jobs(connection: Connection) -> dict[str, str]:
    """Requeues or ends the jobs whose lease has run out. Returns their new statuses by id."""
    detail = f"The job lost its worker {MOST_LOSSES} times; it may need more memory than a worker has."
    recovered = connection.call("recover", MOST_LOSSES, orjson.dumps(problem("worker-lost", detail)))
    return {job_id.decode(): status.decode() for job_id, status in recovered}


def expire_jobs(connection: Connection, age: float) -> int:
    """Deletes some of the jobs that ended more than `age` seconds ago."""
    return connection.call("expire", milliseconds(age), CHUNK)


def take_webhooks(connection: Connection, most: int, lease: float) -> dict[str, Job | Batch | None]:
    """The records whose webhook is due, by the name to settle them with."""
    due: dict[str, Job | Batch | None] = {}
    for name in map(bytes.decode, connection.call("take_webhooks", most, milliseconds(lease))):
        is_job = name.startswith("job:")
        stored = read_record(connection, name, JOB_FIELDS if is_job else BATCH_FIELDS)
        due[name] = (Job if is_job else Batch).from_stored(stored) if stored else None
    return due


def record_delivery(connection: Connection, name: str, status: str, delay: float = 0.0) -> None:
    connection.call("record_delivery", name, status, milliseconds(delay))


def queue_state(connection: Connection, queue: Queue) -> QueueState:
    return QueueState(*connection.read("gauges", queue))


def running_jobs(connection: Connection) -> int:
    return connection.redis.zcard(key("leases"))


def counters(connection: Connection) -> dict[tuple[str, ...], float]:
    """Totals over every process, by name and labels."""
    totals = connection.redis.hgetall(key("metrics"))
    return {tuple(name.decode().split()): float(value) for name, value in totals.items()}
