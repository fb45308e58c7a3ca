import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.servers import Server, free_port
from tests.support import ROOT, example

FOUR_STREAMS = ROOT / "examples" / "four-streams.json"


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locked")
    with Server(
        folder,
        "serve",
        "--data-dir",
        folder / "data",
        "--workers",
        1,
        api_keys="a-key-for-the-tests-0123456789",
    ) as running:
        yield running


@pytest.fixture
def scripted():
    """A server that gives the replies in `replies`, in turn, and keeps the paths that were asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            listener.paths.append(self.path)
            status, headers, body = listener.replies.pop(0)
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        do_POST = do_GET

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as listener:
        listener.paths, listener.url = [], f"http://127.0.0.1:{listener.server_port}"
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        yield listener
        listener.shutdown()


def test_a_server_gives_what_this_process_gives(cli, server, folder):
    there = cli.result("targeting", FOUR_STREAMS, "--url", f"{server.url}/", "--xlsx", "r.xlsx")
    assert there == cli.result("targeting", FOUR_STREAMS)
    assert (folder / "r.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize("changes", [{"dt_min": 60}, {"streams": [{"name": "H/1", "t_suply": 3}]}])
def test_a_server_refuses_in_the_same_words(cli, server, write, changes):
    plant = write("p.json", example("four-streams", **changes))
    assert cli.error("targeting", plant, "--url", server.url) == cli.error("targeting", plant)


def test_a_key_comes_from_the_flag_or_the_environment(cli, locked):
    command, key = ("targeting", FOUR_STREAMS, "--url", locked.url), "a-key-for-the-tests-0123456789"
    assert "needs an API key" in cli.error(*command)
    refusal = cli.error(*command, "--api-key", "mistyped")
    assert "does not accept" in refusal and "mistyped" not in refusal
    assert cli.result(*command, "--api-key", key)["hot_utility"] == 7.5
    assert cli.result(*command, env={"PINCHWORKS_API_KEY": key})["hot_utility"] == 7.5


@pytest.mark.parametrize("url", ["localhost:8000", "http://", "http://127.0.0.1:port", "plant.json"])
def test_a_bad_address_gets_one_line(cli, url):
    assert "is not a server's address" in cli.error("targeting", FOUR_STREAMS, "--url", url)


def test_a_server_that_is_down_gets_one_line(cli):
    assert "Cannot reach" in cli.error("targeting", FOUR_STREAMS, "--url", f"http://127.0.0.1:{free_port()}")


def test_the_key_follows_no_redirect(cli, scripted):
    scripted.replies = [(302, {"Location": f"{scripted.url}/elsewhere"}, {})]
    assert "has moved" in cli.error("targeting", FOUR_STREAMS, "--url", scripted.url, "--api-key", "secret")
    assert scripted.paths == ["/v1/targeting"]


def test_another_kind_of_server_gets_one_line(cli, scripted):
    scripted.replies = [(200, {}, "Welcome")]
    assert "as a Pinchworks server does" in cli.error("targeting", FOUR_STREAMS, "--url", scripted.url)


def test_an_accepted_job_is_awaited_through_an_outage(cli, scripted):
    ended = {"id": "7", "status": "succeeded", "result": {"hot_utility": 1, "warnings": []}}
    scripted.replies = [(202, {}, {"id": "7", "status": "queued"}), (503, {}, {}), (200, {}, ended)]
    assert cli.result("targeting", FOUR_STREAMS, "--url", scripted.url) == ended["result"]
