import hashlib
import http.server
import threading

import pytest

from campaigns.cli import main
from campaigns.formats import streams

CONTENT = b"a recording\n" * 1000


class Origin(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path == "/missing":
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(CONTENT)))
        self.end_headers()
        bodies = {"/short": CONTENT[:100], "/changed": CONTENT.upper()}
        self.wfile.write(bodies.get(self.path, CONTENT))

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Origin) as server:
        server.requests = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(server, tmp_path):
    def run(*names):
        digest = hashlib.sha256(CONTENT).hexdigest()
        origin = f"http://127.0.0.1:{server.server_port}"
        lines = [f"  set/{name}: {{sha256: {digest}, url: '{origin}/{name}'}}" for name in names]
        manifest = tmp_path / "list.yaml"
        manifest.write_text("\n".join(["files:", *lines]))
        return main(["fetch-data", str(tmp_path / "data"), "--manifest", str(manifest)])

    return run


def test_a_file_is_fetched_once(fetch, server, tmp_path):
    assert fetch("good") == fetch("good") == 0
    assert (tmp_path / "data/set/good").read_bytes() == CONTENT
    assert server.requests == ["/good"]


@pytest.mark.parametrize(
    ("name", "cause"), [("missing", "404"), ("changed", "SHA-256"), ("short", "set/short")]
)
def test_a_bad_download_leaves_nothing_and_stops_no_other(fetch, tmp_path, capsys, name, cause):
    assert fetch(name, "good") == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "data/set").iterdir()] == ["good"]


def test_a_file_that_the_user_changed_is_kept(fetch, tmp_path, capsys):
    fetch("good")
    (tmp_path / "data/set/good").write_text("mine")
    assert fetch("good") == 2
    assert "differs from the manifest's hash" in capsys.readouterr().err
    assert (tmp_path / "data/set/good").read_text() == "mine"


def test_an_oversize_download_is_refused(fetch, monkeypatch, capsys):
    monkeypatch.setattr(streams, "MAX_BYTES", 1000)
    assert fetch("good") == 2
    assert "larger than the limit" in capsys.readouterr().err
