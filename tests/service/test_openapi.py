"""The OpenAPI document is current, valid and true."""

import re
import subprocess
import sys

import pytest
import yaml
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from schemas.analyses import ANALYSES
from service.api.app import create_app
from service.api.openapi import build_document
from tests.servers import Server, environment
from tests.support import ROOT
from worker.settings import Settings

DOCUMENT = build_document()


def check(instance, schema):
    Draft202012Validator({**schema, "components": DOCUMENT["components"]}).validate(instance)


def test_the_committed_document_is_current_and_valid():
    committed = yaml.safe_load((ROOT / "openapi.yaml").read_text(encoding="utf-8"))
    is_current = committed == DOCUMENT
    assert is_current, "openapi.yaml is stale: run `make openapi`"
    validate(committed)


def test_every_route_is_described(stock_redis):
    routes = set()
    for rule in create_app(Settings(redis_url=stock_redis.url)).url_map.iter_rules():
        for ending in ("svg", "png"):
            path = re.sub(r"<any.*>", ending, rule.rule).replace("<", "{").replace(">", "}")
            routes |= {(path, method.lower()) for method in rule.methods - {"HEAD", "OPTIONS"}}
    described = {(path, method) for path, methods in DOCUMENT["paths"].items() for method in methods}
    assert described <= routes
    assert {path for path, _ in routes - described if path.startswith("/v1")} == set()


def test_every_field_has_a_type_and_a_description():
    for name, schema in DOCUMENT["components"]["schemas"].items():
        for field, described in schema.get("properties", {}).items():
            assert described.get("description"), (name, field)
            assert described.keys() & {"type", "$ref", "oneOf", "anyOf", "allOf"}, (name, field)


def test_custom_fields_are_typed_as_they_are_read():
    schemas = DOCUMENT["components"]["schemas"]
    stream = Draft202012Validator({**schemas["Stream"], "components": DOCUMENT["components"]})
    base = {"name": "H1", "t_supply": -40}
    assert all(stream.is_valid({**base, "specific_heat": heat}) for heat in (4.2, [4.2, -0.001]))
    assert not any(
        stream.is_valid({**base, **bad}) for bad in ({"specific_heat": []}, {"duty": 0}, {"cp": 1})
    )
    network = Draft202012Validator({**schemas["Network"], "components": DOCUMENT["components"]})
    split = {"branches": [{"fraction": 1, "route": [{"branches": [{"fraction": 1, "route": ["E1"]}]}]}]}
    assert network.is_valid({"exchangers": [], "routes": {"H1": ["E2", split]}})
    assert not network.is_valid(
        {"exchangers": [], "routes": {"H1": [{"branches": [{"fraction": 1, "route": [3]}]}]}}
    )


@pytest.mark.parametrize("name", [*ANALYSES, "batches"])
def test_the_examples_work_and_their_answers_are_as_described(server, name):
    operation = DOCUMENT["paths"][f"/v1/{name}"]["post"]
    body = operation["requestBody"]["content"]["application/json"]
    for shown in body["examples"].values():
        document = shown["value"]
        check(document, body["schema"])
        if name == "synthesis":
            document = {**document, "options": {**document.get("options", {}), "time_limit": 2}}
        answer = server.run(name, document)
        assert answer["counts"]["succeeded"] if name == "batches" else answer["status"] == "succeeded", answer
        check(answer, operation["responses"]["200"]["content"]["application/json"]["schema"])


def test_the_docs_load_nothing_from_outside(server):
    page = server.get("/docs")
    assert page.headers["Content-Security-Policy"].startswith("default-src 'self'")
    paths = re.findall(r'(?:src|href)="([^"]+)"', page.text)
    assert len(paths) == 4 and all(server.get(path).ok for path in paths)
    assert server.get("/openapi.json").json() == DOCUMENT


def test_schemathesis_finds_nothing(tmp_path):
    with Server(tmp_path) as own:  # its jobs would stand in the way of other tests'
        configuration = ROOT / "schemathesis.toml"
        command = [
            sys.executable,
            "-m",
            "schemathesis.cli",
            "--config-file",
            configuration,
            "run",
            "--seed=1",
        ]
        command += [
            ROOT / "openapi.yaml",
            f"--url={own.url}",
            "--max-examples=4",
            "--phases=examples,fuzzing",
        ]
        run = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
        assert run.returncode == 0, run.stdout[-6000:] + run.stderr[-2000:]
        assert not own.events("job raised") and not own.events("request raised")
