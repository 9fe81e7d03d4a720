"""Downloads, and the tests' own way to the paper's networks, against a server on the loopback."""

import hashlib
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from lsmcore import InputError
from lsmcore.study import download
from tests.paper import completed, paper_folder

CONTENT = b"some points"


def config(address):
    return {"data_source": address, "checksums": {"a/b.txt": hashlib.sha256(CONTENT).hexdigest()}}


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(download, "_PAUSES_SECONDS", (0, 0))


@pytest.fixture
def server():
    """Its config, and a list of faults for it to commit, one for each request."""
    faults = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            fault = faults.pop(0) if faults else None
            if fault != "hang up":
                self.send_response(fault if isinstance(fault, int) else 200)
                self.send_header("Content-Length", len(CONTENT))
                self.end_headers()
                self.wfile.write({"cut": CONTENT[:4], "wrong": CONTENT[::-1]}.get(fault, CONTENT))

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as serving:
        threading.Thread(target=serving.serve_forever, args=(0.01,), daemon=True).start()
        yield config(f"http://127.0.0.1:{serving.server_port}"), faults
        serving.shutdown()


@pytest.mark.parametrize("fault", [503, 429, "cut", "hang up"])
def test_a_passing_fault_is_tried_again(server, tmp_path, fault):
    source, faults = server
    faults += [fault, fault]
    assert (completed(tmp_path, source) / "a/b.txt").read_bytes() == CONTENT
    assert not faults


@pytest.mark.parametrize(
    ("committed", "message"),
    [([404], "404"), ([503] * 3, "503"), (["cut"] * 3, "7 more"), (["wrong"], "has the checksum")],
)
def test_a_lasting_fault_is_an_error_and_leaves_nothing(server, tmp_path, committed, message):
    source, faults = server
    faults += committed
    with pytest.raises(InputError, match=message):
        completed(tmp_path, source)
    assert not list(tmp_path.iterdir())


def test_a_file_past_the_limit_is_refused(server, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "MAX_FILE_BYTES", len(CONTENT) - 1)
    with pytest.raises(InputError, match="larger than the limit of 10 bytes"):
        completed(tmp_path, server[0])
    monkeypatch.setattr(download, "MAX_FILE_BYTES", len(CONTENT))
    assert (completed(tmp_path, server[0]) / "a/b.txt").read_bytes() == CONTENT


def test_workers_may_fetch_at_once_and_a_copy_may_be_the_source(server, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(completed, [tmp_path / "first"] * 4, [server[0]] * 4))
    assert [path.name for path in (tmp_path / "first/a").iterdir()] == ["b.txt"]
    second = completed(tmp_path / "second", config((tmp_path / "first").as_uri()))
    assert (second / "a/b.txt").read_bytes() == CONTENT


def test_offline_the_papers_tests_skip_unless_the_files_are_there(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        source = config(f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(pytest.skip.Exception, match=r"offline.*LSMCORE_PAPER_DATA"):
            completed(tmp_path, source)
        (tmp_path / "a").mkdir()
        (tmp_path / "a/b.txt").write_text("used as it is")
        assert (completed(tmp_path, source) / "a/b.txt").read_text() == "used as it is"


def test_where_the_papers_networks_are_looked_for(tmp_path, monkeypatch):
    monkeypatch.delenv("LSMCORE_PAPER_DATA", raising=False)
    clone, worktree = tmp_path / "clone", tmp_path / "other" / "worktree"
    assert paper_folder(clone) == clone / "DHU_NetworkData"
    (beside := tmp_path / "shared/reference/DHU_NetworkData").mkdir(parents=True)
    worktree.mkdir(parents=True)
    (worktree / ".git").write_text(f"gitdir: {clone}/.git/worktrees/worktree\n")
    assert paper_folder(clone) == paper_folder(worktree) == beside
    (clone / "DHU_NetworkData").mkdir(parents=True)
    assert paper_folder(clone) == clone / "DHU_NetworkData"
    monkeypatch.setenv("LSMCORE_PAPER_DATA", str(worktree))
    assert paper_folder(clone) == worktree.resolve()
