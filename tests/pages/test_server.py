"""The live page's server: its guards, its one job, and how it ends."""

import contextlib
import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from urllib.parse import urlsplit
from urllib.request import urlopen

import psutil
import pytest

import mmerge_graph as mm
from mmerge_graph.corpus.synthetic import appointment_dialogues
from mmerge_graph.pages.live.setup import MOST_BYTES

LONG_JOB = {"setup": {"examples": "\n".join(appointment_dialogues(1500, 0))}}


def ask(url, route="", body=None, **headers):
    """The status and text of the reply. A route that begins with / replaces the secret too."""
    address = urlsplit(url)
    path = route if route.startswith("/") else address.path + route
    body = json.dumps(body) if isinstance(body, dict) else body
    connection = http.client.HTTPConnection(address.netloc, timeout=60)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, headers)
    reply = connection.getresponse()
    return reply.status, reply.read().decode()


def status_when(url, holds):
    while not holds(status := json.loads(ask(url, "status")[1])):
        assert "progress" in status, status
    return status


def answer_to(url, **setup):
    assert ask(url, "job", {"setup": setup})[0] == 200
    return status_when(url, lambda status: "progress" not in status)


def begin_long_job(url):
    assert ask(url, "job", LONG_JOB)[0] == 200
    status_when(url, lambda status: status["progress"][0] == "Learning")


def workers_of(parent):
    # `process_iter` passes over a process that ends while it is being read.
    return [
        process
        for process in psutil.process_iter(["ppid", "cmdline"])
        if process.info["ppid"] == parent.pid
        and "live.worker" in " ".join(process.info["cmdline"] or [])
    ]


def has_ended(process):
    """An orphan stays a zombie where the system's first process collects none."""
    for _ in range(600):
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


def test_it_listens_on_loopback_alone(served):
    port = urlsplit(served.url).port
    sockets = [s for s in psutil.Process().net_connections() if s.laddr.port == port]
    assert {s.laddr.ip for s in sockets} == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("route", "body"), [("", None), ("status", None), ("job", {"setup": {}}), ("cancel", "")]
)
def test_every_route_needs_the_secret_the_host_and_the_origin(served, route, body):
    address = urlsplit(served.url)
    secret = address.path.strip("/")
    assert len(secret) >= 32
    for wrong in ("", f"/{secret[:-1]}", f"/{secret}x", "/%C3%A9", f"/x/{secret}"):
        status, text = ask(served.url, f"{wrong}/{route}", body)
        assert status == 403 and secret not in text
    for host in (f"other.example:{address.port}", "127.0.0.1", f"{address.netloc}.example"):
        assert ask(served.url, route, body, Host=host)[0] == 403
    for origin in (
        "http://other.example",
        "null",
        "http://127.0.0.1:1",
        f"https://{address.netloc}",
    ):
        assert ask(served.url, route, body, Origin=origin)[0] == 403
    for host in (address.netloc, f"localhost:{address.port}"):
        assert ask(served.url, route, body, Host=host, Origin=f"http://{host}")[0] == 200


def test_an_address_without_its_slash_leads_to_the_page_which_no_other_may_frame(served):
    with urlopen(served.url.rstrip("/")) as reply:
        assert reply.url == served.url
        assert "frame-ancestors 'none'" in reply.headers["Content-Security-Policy"]
    assert ask(served.url, "cancel")[0] == 405


@pytest.mark.slow
def test_oversized_input_is_refused_before_it_has_all_come(served):
    assert ask(served.url, "job", "", Content_Length=str(10**10))[0] == 413
    address = urlsplit(served.url)
    head = (
        f"POST {address.path}job HTTP/1.1\r\nHost: {address.netloc}\r\nTransfer-Encoding: chunked"
    )
    with socket.create_connection((address.hostname, address.port), timeout=60) as endless:
        endless.sendall(
            f"{head}\r\n\r\n{MOST_BYTES + 1:x}\r\n{'a' * (MOST_BYTES + 1)}\r\n".encode()
        )
        assert endless.recv(100).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize(
    "body",
    [
        *("", "[", "[]", "[" * 100_000, b"\xff\xfe\xfd", {}, {"setup": {}, "action": "rm"}),
        *({"setup": {name: value}} for name, value in [("path", "x"), ("examples", ["a"])]),
        *({"setup": {name: value}} for name, value in [("seed", -1), ("position", True)]),
        *({"setup": {name: value}} for name, value in [("kept", [1]), ("pair", [1.5])]),
        *({"setup": {name: value}} for name, value in [("start", "x.json"), ("start", "\ud800")]),
        {"setup": {"desk": "another"}},
        {"setup": {"prior_weight": float("nan")}},
    ],
    ids=lambda body: ascii(body)[:40],
)
def test_a_malformed_request_changes_nothing(served, body):
    before = json.loads(ask(served.url, "status")[1])["job"]
    assert ask(served.url, "job", body)[0] == 400
    assert json.loads(ask(served.url, "status")[1])["job"] == before


def test_no_path_that_a_request_names_is_read(served, tmp_path):
    (file := tmp_path / "private.txt").write_text("zebra quagga\n")
    for route in ("../" * 9 + str(file), str(file).lstrip("/"), "explore.js", "%2e%2e/explore.py"):
        assert ask(served.url, route)[0] == 404
    typed = {"examples": str(file), "tokens": "words", "by_hand": True}
    assert answer_to(served.url, **typed)["view"]["examples"] == [[str(file)]]
    # Read as a file, this counter-example would be the example.
    assert "view" in answer_to(
        served.url, **typed | {"examples": "zebra quagga"}, negatives=str(file)
    )


@pytest.mark.slow
@pytest.mark.parametrize("how", ["cancel", "another job", "the worker dies"])
def test_unwanted_work_really_stops_and_the_page_goes_on(served, how):
    begin_long_job(served.url)
    [worker] = workers_of(psutil.Process())
    if how == "cancel":
        ask(served.url, "cancel", "")
        assert json.loads(ask(served.url, "status")[1])["cancelled"]
        assert has_ended(worker)
    elif how == "the worker dies":
        worker.kill()
        assert "ended early" in status_when(served.url, lambda status: "error" in status)["error"]
    assert answer_to(served.url, examples="abc", by_hand=True)["view"]["expression"] == "abc"
    assert has_ended(worker) and mm.to_regex(served.model) == "abc"


@pytest.mark.slow
def test_a_chosen_port_is_used_unless_it_is_taken_and_the_earlier_page_rests(served, monkeypatch):
    monkeypatch.setattr("webbrowser.open", lambda url: True)
    answer_to(served.url, examples="ab")
    [worker] = workers_of(psutil.Process())
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(mm.MergeError, match=f"port {port}: .* Choose another"):
            mm.explore(port=port, wait=False)
    assert has_ended(worker) and workers_of(psutil.Process()) == []
    with contextlib.closing(mm.explore(port=port, wait=False)) as page:
        assert urlsplit(page.url).port == port and ask(page.url)[0] == 200
    assert answer_to(served.url, examples="abc")["view"]["expression"] == "abc"


SCRIPT = "import mmerge_graph as mm; page = mm.explore(['ab']); print('went on with', page.model)"


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(
    ("words", "ending", "status"),
    [
        (["-c", SCRIPT], "SIGINT", 0),
        (["-m", "mmerge_graph", "explore"], "SIGKILL", -9),
    ],
    ids=["Ctrl-C in a script", "the command is killed"],
)
def test_it_ends_in_the_middle_of_work_and_leaves_no_process(words, ending, status):
    with subprocess.Popen(
        [sys.executable, *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"BROWSER": "true"},
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as program:
        try:
            url = re.search(r"http\S+", program.stdout.readline())[0]
            status_when(url, lambda status: "view" in status)
            begin_long_job(url)
            [worker] = workers_of(psutil.Process(program.pid))
            os.killpg(program.pid, getattr(signal, ending))  # as a terminal does
            said, complaints = program.stdout.read(), program.stderr.read()
            assert program.wait() == status
        finally:
            program.kill()
    assert has_ended(worker) and "Traceback" not in complaints
    assert ("went on with <MarkovModel" in said) == (status == 0)


@pytest.mark.slow
def test_at_a_prompt_it_returns_at_once_and_goes_on_serving():
    typed = (
        "import http.client, mmerge_graph as mm\npage = mm.explore()\n"
        "_, _, host, path = page.url.split('/', 3)\nline = http.client.HTTPConnection(host)\n"
        "line.request('GET', '/' + path)\nprint('status', line.getresponse().status)\n"
    )
    settings = os.environ | {"BROWSER": "true"}
    done = subprocess.run(
        [sys.executable, "-i"],
        input=typed,
        capture_output=True,
        text=True,
        env=settings,
        timeout=60,
    )
    assert "status 200" in done.stdout and "Traceback" not in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"corpus": ["word " * 2_000] * 110}, "takes 1 MB"),
        ({"corpus": [["two\nlines"]]}, "No line of text spells"),
        ({"corpus": ["a b"], "negatives": ["a b"]}, "both an example"),
        ({"negatives": ["a"]}, "give a corpus"),
        ({"port": 70_000}, "from 0 to 65535"),
        ({"port": "80"}, "from 0 to 65535"),
    ],
)
def test_a_corpus_that_the_page_cannot_hold_is_refused_before_it_opens(arguments, cause):
    with pytest.raises(mm.MergeError, match=cause):
        mm.explore(**arguments, wait=False)
