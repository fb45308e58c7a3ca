"""The server under /pinch/ behind a real nginx, which has the block that the manual gives."""

import json
import os
import re
import shutil
import subprocess
from urllib.parse import urljoin, urlsplit

import pytest
from playwright.sync_api import expect

from schemas import limits
from tests.servers import PINCHWORKS, Client, Command, Server, environment, eventually, free_port
from tests.support import ROOT, example

pytestmark = pytest.mark.browser

BLOCK = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "operations.md").read_text("utf-8"), re.DOTALL)[1]
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path unused; scgi_temp_path unused; uwsgi_temp_path unused;
    server {{ listen 127.0.0.1:{port}; {block} }}
}}
"""
PLANT = example("four-streams")


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    """A client of nginx. Its `url` has no path."""
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    assert nginx, "This test needs nginx."
    folder, port = tmp_path_factory.mktemp("proxy"), free_port()
    with Server(
        folder, "serve", "--data-dir", folder / "data", "--workers", 1, "--root-path", "/pinch/"
    ) as server:
        block = BLOCK.replace("127.0.0.1:8000", urlsplit(server.url).netloc)
        (folder / "nginx.conf").write_text(CONFIGURATION.format(port=port, block=block))
        with Command(folder, "-p", folder, "-c", "nginx.conf", "-e", "stderr", program=[nginx]):
            client = Client(f"http://127.0.0.1:{port}")
            eventually(Client(f"{client.url}/pinch").is_ready)
            yield client


def test_the_block_allows_the_longest_wait_and_the_largest_body():
    assert int(re.search(r"proxy_read_timeout (\d+)s", BLOCK)[1]) > limits.WAIT
    assert int(re.search(r"client_max_body_size (\d+)m", BLOCK)[1]) * 2**20 >= limits.BATCH_BYTES


def test_the_page_runs_a_job_and_shows_its_report(visit, proxy):
    user = visit(f"{proxy.url}/pinch")  # nginx adds the slash; a request outside /pinch is a mishap
    user.open_example(PLANT["name"])
    user.button("Run").click()
    expect(user.report).to_contain_text("minimum hot utility is 7.5 MW")
    assert b"7.5 MW" in user.download("Report")
    assert user.download("Workbook").startswith(b"PK")


def test_the_reference_sends_its_requests_through_the_proxy(visit, proxy):
    user = visit(f"{proxy.url}/pinch")
    user.page.locator("a[href$='docs']").first.evaluate("link => { location = link.href; }")
    user.page.locator("[data-path='/readyz']").click()
    user.button("Try it out").click()
    user.button("Execute").click()
    expect(user.page.locator(".live-responses-table")).to_contain_text('"ready"')


def test_locations_and_links_lead_through_the_proxy(proxy):
    padded = json.dumps(PLANT) + " " * 2**21  # more than nginx takes by default
    reply = proxy.call("POST", "/pinch/v1/targeting", data=padded)
    assert urljoin(proxy.url, reply.headers["Location"]) == f"{proxy.url}/pinch/v1/jobs/{reply.json()['id']}"
    job = proxy.ended(reply.json())
    sweep = {"sweep": {"analysis": "targeting", "plant": PLANT, "changes": [{}]}}
    batch = proxy.ended(proxy.post("/pinch/v1/batches", sweep).json())
    paths = [job["links"]["request"], job["links"]["plots"][0]["svg"], *batch["links"].values()]
    paths.append(proxy.get("/pinch/v1/jobs?limit=1").json()["next"])
    assert [path for path in paths if not proxy.get(path).ok] == []


def test_the_command_line_works_through_the_proxy(proxy):
    command = [*PINCHWORKS, "run", "targeting", ROOT / "examples" / "four-streams.json", "--json"]
    output = subprocess.check_output([*command, "--url", f"{proxy.url}/pinch"], env=environment(no_proxy="*"))
    assert json.loads(output)["hot_utility"] == 7.5
