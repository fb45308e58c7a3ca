"""Hosts, origins, keys and settings. The application runs in this process, on a real Redis."""

import logging

import pytest

from service.api.app import create_app
from tests.servers import Command
from tests.support import example
from worker.logs import JsonLines
from worker.settings import BadSetting, Settings

PLANT = example("four-streams")
ONE, TWO = ({"Authorization": f"Bearer {key}"} for key in ("first-secret", "second-secret"))
KEYS = ("first-secret", "second-secret")


@pytest.fixture
def api(connection, stock_redis):
    def client(is_exposed=False, **settings):
        return create_app(
            Settings(redis_url=stock_redis.url, **settings), is_exposed=is_exposed
        ).test_client()

    return client


@pytest.mark.parametrize(
    ("host", "settings", "status"),
    [
        ("localhost:8000", {}, 200),
        ("127.0.0.1", {}, 200),
        ("[::1]:8000", {}, 200),
        ("other.example", {}, 403),
        ("localhost.other.example", {}, 403),
        ("other.example@localhost", {}, 403),
        ("other.example", {"api_keys": KEYS}, 403),
        ("Pinch.example:8000", {"allowed_hosts": ("pinch.example",)}, 200),
        ("192.0.2.1:8000", {"is_exposed": True}, 200),
        ("other.example", {"is_exposed": True}, 403),
        ("pinch.example", {"is_exposed": True, "api_keys": KEYS}, 200),
        ("other.example", {"is_exposed": True, "api_keys": KEYS, "allowed_hosts": ("pinch.example",)}, 403),
    ],
)
def test_the_host_header_is_checked(api, host, settings, status):
    assert api(**settings).get("/v1/jobs", headers={"Host": host, **ONE}).status_code == status


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 202),
        ({"Origin": "https://pinch.example"}, 202),
        ({"Origin": "https://pinch.example:444"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_a_page_elsewhere_cannot_post(api, headers, status):
    client = api(allowed_hosts=("pinch.example",))
    assert client.post("/v1/targeting", json=PLANT, headers=headers).status_code == status
    assert len(client.get("/v1/jobs").json["jobs"]) == (status == 202)


def test_a_link_from_elsewhere_opens_the_page(api):
    headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert api().get("/docs", headers=headers).status_code == 200


def test_all_data_is_behind_the_key(api):
    client = api(api_keys=KEYS)
    open_paths = set()
    for rule in client.application.url_map.iter_rules():
        path = rule.rule.replace("<any(svg, png):file_format>", "svg")
        reply = client.open(path, method=min(rule.methods - {"HEAD", "OPTIONS"}))
        if reply.status_code != 401:
            open_paths.add(path.split("/")[1])
    assert open_paths == {"", "page", "docs", "openapi.json", "healthz", "readyz"}
    for header in ("Bearer first", "Bearer ", "Basic first-secret", "Bearer é"):
        reply = client.get("/v1/jobs", headers={"Authorization": header})
        assert (reply.status_code, reply.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_each_key_sees_only_its_own(api, connection, caplog):
    caplog.set_level(logging.DEBUG, "pinchworks")
    client, same = api(api_keys=KEYS), {"Idempotency-Key": "same"}
    job = client.post("/v1/targeting", json=PLANT, headers=ONE | same).json
    batch = client.post(
        "/v1/batches", json={"jobs": [{"analysis": "targeting", "plant": PLANT}]}, headers=ONE
    ).json
    own = client.post("/v1/targeting", json={**PLANT, "dt_min": 5}, headers=TWO | same).json
    for record, tails in ((job, ("/request", "/report.html", "/plots/a.svg")), (batch, ("/summary",))):
        path = record["links"]["self"]
        calls = [("GET", ""), ("DELETE", ""), ("POST", "/cancel"), *(("GET", tail) for tail in tails)]
        assert {
            client.open(path + tail, method=method, headers=TWO).status_code for method, tail in calls
        } == {404}
        assert client.get(path, headers=ONE).json == record
    assert [job["id"] for job in client.get("/v1/jobs", headers=TWO).json["jobs"]] == [own["id"]]
    assert client.get(batch["links"]["jobs"], headers=TWO).json["jobs"] == []
    logged = "".join(map(JsonLines().format, caplog.records))
    stored = repr([(key, connection.redis.hgetall(key)) for key in connection.redis.keys("pinchworks:job:*")])
    assert job["id"] in logged and "-secret" not in logged + stored


def test_queued_jobs_are_limited_for_each_key(api):
    client = api(api_keys=KEYS, max_queued_jobs=1)
    first, refused, others = (
        client.post("/v1/targeting", json=PLANT, headers=key) for key in (ONE, ONE, TWO)
    )
    assert (first.status_code, refused.status_code, others.status_code) == (202, 429, 202)
    assert refused.headers["Retry-After"] and "limit is 1 queued" in refused.json["detail"]
    assert client.post(first.json["links"]["self"] + "/cancel", headers=ONE).json["status"] == "cancelled"
    assert client.post("/v1/targeting", json=PLANT, headers=ONE).status_code == 202


def test_without_a_worker_it_is_alive_but_not_ready(api):
    assert [api().get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]


@pytest.mark.parametrize("command", ["serve", "api"])
def test_it_will_not_listen_on_the_network_without_keys(tmp_path, stock_redis, command):
    started = Command(
        tmp_path, command, "--host", "0.0.0.0", "--port", 0, redis_url=stock_redis.url, api_keys=" , "
    )
    with started:
        assert started.process.wait(60) == 1
    assert "PINCHWORKS_API_KEYS" in started.output and "Traceback" not in started.output


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("RETENTION_DAYS", "0"),
        ("RETENTION_DAYS", "nan"),
        ("MAX_QUEUED_JOBS", "1.5"),
        ("REDIS_URL", "localhost"),
        ("REDIS_URL", "redis://localhost:port"),
        ("WEBHOOK_HOSTS", "historian.example"),
        ("ALLOWED_HOSTS", "https://pinch.example"),
        ("LOG_LEVEL", "loud"),
    ],
)
def test_a_bad_setting_is_named(name, text):
    with pytest.raises(BadSetting, match=f"PINCHWORKS_{name}"):
        Settings.from_environment({f"PINCHWORKS_{name}": text})
