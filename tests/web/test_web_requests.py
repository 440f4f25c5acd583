"""What the server refuses, and what becomes of work that is slow, superseded or killed."""

import json
import socket
import subprocess
import sys
from contextlib import closing

import pytest
from browsing import SLOW
from support import EXAMPLES

import phe_opt
from phe_opt.web.app import create_app
from phe_opt.web.case_text import with_changes
from phe_opt.web.dispatch import Dispatcher
from phe_opt.web.pool import Pool
from phe_opt.web.posts import Job, Order
from phe_opt.web.starts import first_case

pytestmark = pytest.mark.xdist_group("web")
HERE = "127.0.0.1:8750"


@pytest.fixture(scope="module")
def pool():
    with closing(Pool(most_workers=1, seconds_to_stop=30)) as pool:
        yield pool


@pytest.fixture
def ask(pool):
    client = create_app(Dispatcher(pool), 8750).test_client()

    def ask(path, method="POST", headers=None, **options):
        return client.open(path, method=method, headers={"Host": HERE} | (headers or {}), **options)

    return ask


def order(text, turn=0, tab="a"):
    return Order(job=Job(text=text), tab=tab, turn=turn)


def under_way(dispatcher, slow_order):
    """Its events, once a worker has begun it."""
    events = dispatcher.events_of(slow_order)
    while (event := next(events)).get("done") is None:
        assert event["status"] == "working"
    return events


def area_of(events):
    return list(events)[-1]["snapshot"]["figures"]["area_m2"]


def first_area():
    return pytest.approx(phe_opt.design(phe_opt.load_case(EXAMPLES / "design.toml")).area_m2, rel=1e-9)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "evil.example:8750"},
        {"Host": "127.0.0.1.evil.example:8750"},
        {"Host": "127.0.0.1:8751"},
        {"Host": "localhost"},
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:8751"},
        {"Origin": "http://127.0.0.1:8750.evil.example"},
        {"Origin": "http://127.0.0.1:87501"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused_everywhere(ask, headers):
    for path in ("/", "/form", "/static/main.js", "/report.css"):
        assert ask(path, "GET", headers).status_code == 403
    for path in ("/edit", "/open", "/compare", "/answer"):
        assert ask(path, "POST", headers, json={"text": ""}).status_code == 403


@pytest.mark.parametrize("host", [HERE, "localhost:8750"])
def test_the_page_itself_is_answered_under_a_strict_policy(ask, host):
    reply = ask("/edit", headers={"Host": host, "Origin": f"http://{host}"}, json={"text": ""})
    policy = reply.headers["Content-Security-Policy"]
    assert reply.json["status"] == "ok" and "default-src 'none'" in policy and "unsafe" not in policy
    assert "frame-ancestors 'none'" in policy


def test_a_post_that_another_site_could_send_is_refused(ask):
    assert ask("/edit", data='{"text": ""}', content_type="text/plain").status_code == 415
    assert ask("/open", headers={"Sec-Fetch-Site": "cross-site"}, data="a = 1").status_code == 403


@pytest.mark.parametrize("job", [{"solver": "/bin/true"}, {"path": "case.toml"}, {"mode": "batch"}, {"text": {}}])
def test_an_order_cannot_name_a_solver_a_file_or_another_verb(ask, job):
    reply = ask("/answer", json={"tab": "a", "job": {"text": first_case()} | job})
    assert reply.status_code == 400 and next(iter(job)) in reply.json["message"]


def test_only_the_pages_own_files_are_served(ask):
    assert ask("/static/../app.py", "GET").status_code == ask("/static/..%2fapp.py", "GET").status_code == 404


@pytest.mark.parametrize("path", ["/edit", "/open", "/answer"])
def test_size_is_limited(ask, path):
    reply = ask(path, json={"text": "#" * 3_000_000})
    assert reply.status_code == 413 and "limit" in reply.json["problems"][0]["message"]


@pytest.mark.parametrize("settings", [{"a": [None]}, {"a" + ".a" * 900: 1}, {"duty.3.name": "x"}], ids=range(3))
def test_a_setting_that_no_case_can_hold_is_refused(ask, settings):
    assert ask("/edit", json={"text": "[[duty]]", "settings": settings}).json["status"] == "invalid"


@pytest.mark.slow
def test_an_answer_is_that_of_the_public_function(ask):
    lines = ask("/answer", json=order(first_case()).model_dump()).text.splitlines()
    assert area_of(map(json.loads, lines)) == first_area()


@pytest.mark.slow
def test_a_newer_order_supersedes_and_the_worker_stays_warm(pool):
    dispatcher, workers = Dispatcher(pool), list(pool._workers)
    older = under_way(dispatcher, order(SLOW, turn=2))
    assert list(dispatcher.events_of(order(first_case(), turn=1))) == [{"status": "superseded"}]  # it came late
    newer = dispatcher.events_of(order(with_changes(first_case(), {"name": "new"}), turn=3))
    assert next(newer)["status"] == "working"
    assert list(older) == [{"status": "superseded"}]
    assert area_of(newer) == first_area() and pool._workers == workers


@pytest.mark.slow
def test_another_tab_supersedes_nothing_and_a_closed_tab_frees_its_worker(pool):
    dispatcher = Dispatcher(pool)
    first = under_way(dispatcher, order(SLOW))
    second = dispatcher.events_of(order(first_case(), turn=9, tab="b"))
    assert "Waiting" in next(second)["doing"] and next(first)["status"] != "superseded"
    first.close()
    assert area_of(second) == first_area()


@pytest.mark.slow
def test_at_the_time_limit_a_worker_that_does_not_stop_is_killed_and_replaced(pool, monkeypatch):
    area_of(Dispatcher(pool).events_of(order(first_case())))
    [worker] = pool._workers
    monkeypatch.setattr(pool, "_seconds_to_stop", 0)
    *_, last = Dispatcher(pool, time_limit=0.1).events_of(order(SLOW))
    assert last["status"] == "timeout" and "command line" in last["message"]
    assert area_of(Dispatcher(pool).events_of(order(first_case()))) == first_area()
    assert not worker.is_alive


@pytest.mark.slow
def test_a_worker_that_dies_gives_an_error(pool):
    events = under_way(Dispatcher(pool), order(SLOW))
    pool._workers[0].kill()
    assert "ended without an answer" in list(events)[-1]["message"]


@pytest.mark.slow
def test_a_worker_that_cannot_start_gives_an_error(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "no number")  # Python refuses to start
    with closing(Pool()) as pool:
        assert "does not start" in list(Dispatcher(pool).events_of(order(first_case())))[-1]["message"]


def test_a_busy_or_bad_port_is_a_clear_error(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = cli("serve", "--port", taken.getsockname()[1])
    assert busy.code == 2 and "is in use" in busy.err
    for port in ("70000", "-1", "http"):
        bad = cli("serve", "--port", port)
        assert bad.code == 2 and "--port" in bad.err


@pytest.mark.slow
def test_no_other_command_loads_the_server():
    script = "import sys, phe_opt.cli.app; print({'flask', 'waitress', 'tomlkit', 'phe_opt.web'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
