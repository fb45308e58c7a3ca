"""The store's rules, on a real Redis without workers."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from pinchworks.control import Control
from schemas.analyses import ANALYSES
from schemas.submission import NewJob
from service.api.app import create_app
from service.reports import Study, html_report
from tests.servers import eventually
from worker.broker import celery_queue
from worker.controls import JobControl
from worker.outcome import run_analysis
from worker.settings import Settings
from worker.store import maintenance
from worker.store.attempts import NotQueued, claim, join, register
from worker.store.capacity import StoreFull
from worker.store.jobs import Jobs, index_terms
from worker.store.messages import PRIORITIES, Message, due_messages, missing_messages, send_again
from worker.store.submissions import Submission, TooManyQueued, submit

JOB = NewJob("targeting", b"{}", None, is_long=False, result_bytes=1000)
SEARCH = replace(JOB, is_long=True)
FORMAT_1 = json.loads((Path(__file__).parent / "fixtures" / "job-format-1.json").read_text())
FORMAT_1_RESULT = json.loads(FORMAT_1["result"])


def celery_list(queue, priority):
    return celery_queue(queue) + (f":{priority}" if priority else "")


def publish(connection, messages):
    """As Celery does, but in a form that is easy to read back."""
    for message in messages:
        connection.redis.lpush(celery_list(message.queue, message.priority), json.dumps(message))


def receive(connection, queue):
    """The message that a free process would get next, once the reaper has had its turn."""
    publish(connection, due_messages(connection))
    found = connection.redis.lmpop(3, *(celery_list(queue, p) for p in PRIORITIES), direction="RIGHT")
    return found and Message(*json.loads(found[1][0]))


def add(connection, count=None, job=JOB, max_queued=10_000, owner="me", **more):
    submission = Submission(owner, "request", [job] * (count or 1), is_batch=bool(count), **more)
    receipt = submit(connection, submission, Settings(max_queued_jobs=max_queued))
    publish(connection, receipt.messages)
    return receipt.id


def take(connection, queue="quick", lease=600):
    while message := receive(connection, queue):
        with suppress(NotQueued):
            attempt, following = claim(connection, message.task_id, message.attempt, lease)
            publish(connection, following)
            return attempt


def test_single_jobs_go_first_and_batches_take_turns(connection):
    large, small, single = add(connection, 20), add(connection, 2), add(connection)
    jobs = Jobs(connection, "me")
    order = [jobs.job(take(connection).job_id) for _ in range(23)]
    assert order[0].id == single
    assert [job.batch_id for job in order[1:6]].count(small) == 2
    assert [job.id for job in order if job.batch_id == large] == jobs.batch(large).job_ids
    assert take(connection) is None


def test_a_late_attempt_can_write_nothing(connection):
    job_id = add(connection)
    late = take(connection, lease=0)
    assert maintenance.recover_lost_jobs(connection) == {job_id: "queued"}
    current = take(connection)
    late.post("note", {"from": "late"})
    assert (late.renew(600, 0.9, None), late.finish("succeeded", result=b"1")) == ("lost", None)
    assert current.notes() == {}
    assert current.finish("succeeded", result=b"2") == "succeeded"
    assert current.finish("failed", result=b"3") is None
    late.requeue()
    job = Jobs(connection, "me").job(job_id)
    assert (job.status, job.result, job.attempts) == ("succeeded", b"2", 2)
    assert maintenance.counters(connection)["ended", "targeting", "succeeded"] == 1


def test_an_attempt_that_the_store_forgot_leaves_its_successor_alone(connection):
    job_id = add(connection)
    forgotten = JobControl(take(connection), stop_timeout=10, lease=600, send=print, list_plots=print)
    forgotten.attempt.requeue()
    connection.redis.hset(f"pinchworks:job:{job_id}", "attempts", 0)  # as after a power cut
    forgotten.heartbeat(None)
    assert take(connection).number == forgotten.attempt.number
    forgotten.report(0.9)
    forgotten.heartbeat(None)
    assert forgotten.is_lost and forgotten.should_stop()
    assert Jobs(connection, "me").job(job_id).fraction == 0


def test_only_lost_workers_count_against_a_job(connection):
    job_id = add(connection)
    for _ in range(2 * maintenance.MOST_LOSSES):
        take(connection).requeue()
    for loss in range(1, maintenance.MOST_LOSSES + 1):
        take(connection, lease=0)
        assert maintenance.recover_lost_jobs(connection) == {
            job_id: "queued" if loss < maintenance.MOST_LOSSES else "failed"
        }


def test_a_cancel_outlives_the_worker(connection):
    job_id = add(connection)
    take(connection, lease=0)
    Jobs(connection, "me").cancel([job_id])
    assert maintenance.recover_lost_jobs(connection) == {job_id: "cancelled"}


def checkpointed(connection):
    """A search that has saved a result, and whose worker then shut down."""
    job_id = add(connection, job=SEARCH)
    control = JobControl(take(connection, "search"), 10, 600, print, lambda *_: [("grid-diagram", "Grid")])
    control.report(0.25, best_cost=90.0)
    control.checkpoint(lambda: FORMAT_1_RESULT)
    control.heartbeat(closing_for=0.0)
    control.report(0.5, best_cost=90.0)
    control.heartbeat(closing_for=0.0)
    control.heartbeat(closing_for=600.0)
    return job_id


def test_the_next_attempt_gets_the_checkpoint_and_the_progress(connection):
    job = Jobs(connection, "me").job(checkpointed(connection))
    assert (job.status, job.fraction, job.best_cost, job.result) == ("queued", 0.5, 90, None)
    control = JobControl(take(connection, "search"), 10, 600, print, print)
    assert control.last_checkpoint().answer == FORMAT_1_RESULT and control.fraction == 0.5
    control.attempt.finish("succeeded", result=b"1")
    assert Jobs(connection, "me").job(job.id).result == b"1" and not connection.redis.keys("*checkpoint*")


@pytest.mark.parametrize("ending", ["cancelled in the queue", "cancelled at its start", "lost too often"])
def test_a_search_that_ends_without_a_result_gets_its_checkpoint(connection, ending):
    job_id, jobs = checkpointed(connection), Jobs(connection, "me")
    if ending == "cancelled in the queue":
        jobs.cancel([job_id])
    elif ending == "cancelled at its start":
        take(connection, "search").finish("cancelled")
    else:
        while take(connection, "search", lease=0):
            maintenance.recover_lost_jobs(connection)
    job = jobs.job(job_id)
    assert job.status == ("failed" if ending == "lost too often" else "cancelled")
    assert json.loads(job.result) == FORMAT_1_RESULT and job.plots == [["grid-diagram", "Grid"]]
    assert job.headline["values"]["hot_utility"] == 7.5 and not connection.redis.keys("*checkpoint*")


def test_a_long_batch_keeps_its_order_and_lets_another_keys_batch_in(connection):
    large = Jobs(connection, "me").batch(add(connection, 450)).job_ids
    order = [take(connection).job_id for _ in range(120)]
    small = Jobs(connection, "other").batch(add(connection, 2, owner="other")).job_ids
    order += [take(connection).job_id for _ in range(332)]
    assert set(small) <= set(order[120:126]) and [job_id for job_id in order if job_id not in small] == large


def test_a_requeued_job_goes_back_to_the_head(connection):
    first, _ = add(connection), add(connection)
    take(connection).requeue()
    assert take(connection).job_id == first


def test_a_doubled_message_starts_nothing(connection):
    job_id = add(connection)
    take(connection).requeue()
    with pytest.raises(NotQueued, match="queued"):
        claim(connection, job_id, 1, 600)
    take(connection)
    with pytest.raises(NotQueued, match="running"):
        claim(connection, job_id, 2, 600)


def test_a_lost_message_is_noticed_behind_others(connection):
    job_ids = [add(connection) for _ in range(3)]
    assert missing_messages(connection) == set()
    connection.redis.lpop(celery_list("quick", 0))
    send_again(connection, *missing_messages(connection))
    assert [take(connection).job_id for _ in job_ids] == job_ids


def test_idle_processes_are_spread_over_searches_and_leave_for_a_job(connection):
    for name in "abcde":
        register(connection, ["search"], name, 600)
    add(connection, job=SEARCH)
    publish(connection, take(connection, "search").invite({"seed": 1}))
    assistants = [join(connection, receive(connection, "search").task_id, 1) for _ in range(4)]
    assert receive(connection, "search") is None and assistants[0].brief == {"seed": 1}
    second = add(connection, job=SEARCH)
    assert not assistants.pop().renew(600, ["search"])
    assert take(connection, "search").invite({}) == []
    assert [assistant.renew(600, ["search"]) for assistant in assistants] == [False, False, True]
    assert receive(connection, "search").job_id == second
    Jobs(connection, "me").cancel([assistants[-1].attempt.job_id])
    assert not assistants[-1].renew(600, ["search"])


def test_no_assistant_follows_one_that_found_nothing_to_do(connection):
    for name in "ab":
        register(connection, ["search"], name, 600)
    add(connection, job=SEARCH)
    [message] = take(connection, "search").invite({})
    join(connection, message.task_id, 1).leave(is_done=True)
    assert due_messages(connection) == []


def test_expired_jobs_leave_no_key_behind(connection):
    extras = {"labels": {"a": "b"}, "webhook_url": "http://127.0.0.1/"}
    batch_id = add(connection, 3, idempotency_key="one", **extras)
    add(connection, job=SEARCH, idempotency_key="two", **extras)
    search = take(connection, "search")
    search.invite({})
    search.post("note", {})
    take(connection).finish("succeeded", result=b"{}")
    jobs = Jobs(connection, "me")
    assert maintenance.expire_jobs(connection, age=600) == 0
    assert jobs.delete([take(connection).job_id]) == 1
    jobs.cancel(jobs.batch(batch_id).job_ids)
    assert jobs.batch(batch_id).counts == {
        "queued": 0,
        "running": 0,
        "succeeded": 1,
        "failed": 0,
        "cancelled": 1,
    }
    search.finish("failed")
    assert maintenance.expire_jobs(connection, age=0) == 3
    assert take(connection) is None
    assert sorted(connection.redis.keys()) == [b"pinchworks:metrics", b"pinchworks:sequence"]


def test_a_rare_match_is_found_behind_many_others(connection):
    rare = add(connection, labels={"a": "1", "b": "1"})
    add(connection, 1100, labels={"a": "1"})
    add(connection, 1100, labels={"b": "1"})
    found = Jobs(connection, "me").find(index_terms(labels={"a": "1", "b": "1"}), 10)
    assert [job.id for job in found] == [rare]


def test_a_refused_batch_leaves_nothing(connection):
    first = add(connection, 2, max_queued=3, idempotency_key="key")
    keys = sorted(connection.redis.keys())
    with pytest.raises(TooManyQueued):
        add(connection, 2, max_queued=3)
    assert sorted(connection.redis.keys()) == keys
    assert add(connection, 2, max_queued=3, idempotency_key="key") == first


def test_a_full_store_takes_no_job_but_ends_those_it_has(connection):
    job_id = add(connection)
    connection.redis.config_set("maxmemory", 1)
    try:
        with pytest.raises(StoreFull):
            add(connection)
        assert take(connection).finish("succeeded", result=b"{}") == "succeeded"
        assert Jobs(connection, "me").delete([job_id]) == 1
    finally:
        connection.redis.config_set("maxmemory", 0)


def test_a_taken_webhook_comes_due_again_if_its_sender_dies(connection):
    job_id = add(connection, webhook_url="http://127.0.0.1/")
    assert maintenance.take_webhooks(connection, 5, lease=0) == {}
    take(connection).finish("succeeded")
    assert list(maintenance.take_webhooks(connection, 5, lease=0.05)) == [f"job:{job_id}"]
    assert list(eventually(lambda: maintenance.take_webhooks(connection, 5, lease=600))) == [f"job:{job_id}"]
    assert maintenance.take_webhooks(connection, 5, lease=600) == {}


def test_a_record_of_format_1_opens(connection, stock_redis):
    connection.redis.hset(f"pinchworks:job:{FORMAT_1['id']}", mapping=FORMAT_1)
    client = create_app(Settings(redis_url=stock_redis.url)).test_client()
    job = client.get(f"/v1/jobs/{FORMAT_1['id']}").json
    assert (job["status"], job["labels"], job["result"]["hot_utility"]) == (
        "succeeded",
        {"site": "north"},
        7.5,
    )
    request, targeting = client.get(job["links"]["request"]).json, ANALYSES["targeting"]
    assert targeting.run(targeting.read(request))["hot_utility"] == 7.5
    assert request["name"] in html_report(Study("targeting", request, job["result"]))


def test_a_record_of_a_later_format_is_not_guessed_at(connection, stock_redis):
    connection.redis.hset(f"pinchworks:job:{FORMAT_1['id']}", mapping={**FORMAT_1, "format": "3"})
    reply = create_app(Settings(redis_url=stock_redis.url)).test_client().get(f"/v1/jobs/{FORMAT_1['id']}")
    assert reply.status_code == 409 and "format 3" in reply.json["detail"]
    add(connection)
    outcome = run_analysis(replace(take(connection), format=b"3"), Control(), lambda *_: [])
    assert outcome.status == "failed" and b"format 3" in outcome.fields["error"]
