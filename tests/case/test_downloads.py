"""Downloads from a server that fails for a while, or for good."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from gridwright import GridwrightError
from gridwright.case.public.retrieve import retrieve
from gridwright.case.public.sources import PublicFile

CONTENT = b"content"


class Scripted(BaseHTTPRequestHandler):
    def do_GET(self):
        reply = self.server.replies.pop(0)
        self.send_response(200 if reply == "cut short" else reply)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        self.wfile.write(CONTENT[:3] if reply == "cut short" else CONTENT)


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Scripted) as server:
        url = f"http://127.0.0.1:{server.server_port}/f.csv"
        server.file = PublicFile("f.csv", url, hashlib.sha256(CONTENT).hexdigest())
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_passing_faults_are_tried_again(server, tmp_path):
    server.replies = [503, "cut short", 200]
    retrieve(server.file, tmp_path / "f.csv")
    assert (tmp_path / "f.csv").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("replies", "said"),
    [
        ([404], r"\(HTTP 404 Not Found\)"),
        ([429] * 4, r"\(HTTP 429 Too Many Requests, after 4 attempts\)"),
    ],
)
def test_lasting_fault_is_named_by_its_status(server, tmp_path, replies, said):
    server.replies = [*replies, 200]
    with pytest.raises(GridwrightError, match=said):
        retrieve(server.file, tmp_path / "f.csv")
    assert server.replies == [200]
    assert not list(tmp_path.iterdir())
