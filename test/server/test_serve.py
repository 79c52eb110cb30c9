"""jss serve over HTTP: who gets in, its limits, and what it survives."""

import json
import random
import re
import socket
import ssl
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import pytest
from conftest import ROOT, Server, eventually
from serving import PROGRAM, serving
from week import at, plan_week

SOURCE = (ROOT / "src/client/serve/routes.c").read_text()
ROUTES = re.findall(r'(?:CALL\("|path = "/)(\w+)"', SOURCE)
URL = "https://plan.example.test"
PASSWORD = "correct horse 'battery"


@pytest.fixture
def site(server, db):
    db.monday, db.tuesday = plan_week(db)
    with serving("-d", server.address()) as site:
        yield site


@pytest.fixture(scope="module")
def guarded():
    """It asks all but postgres and `trusted` for a password."""
    server = Server()
    (server.data / "pg_hba.conf").write_text(
        "local all postgres,trusted trust\nlocal all all scram-sha-256\n"
    )
    with server.create_database() as db:
        db.execute("SELECT pg_reload_conf()")
        server.run_of_north = plan_week(db, "north")[1]
        plan_week(db, "south")
        for role, access, problems in [
            ("nora", "plan", "north"),
            ("sam", "plan", "south"),
            ("foreman", "report", "north"),
            ("boss", "read", "north"),
            ("trusted", "plan", "%"),
        ]:
            db.execute(f"CREATE ROLE {role} LOGIN PASSWORD $${PASSWORD}$$")
            db.execute("SELECT jss_grant(%s, %s, %s)", [role, access, problems])
    yield server
    server.destroy()


@contextmanager
def behind_proxy(server, proxy="127.0.0.1"):
    flags = ["--url", URL, "--proxy", proxy, "--http-port", "0", "-d", server.address()]
    with serving(*flags) as site:
        headers = {"Host": "plan.example.test", "Origin": URL, "X-Forwarded-Proto": "https"}
        yield replace(site, headers=headers)


def log_in(site, role):
    response, _ = site.send("/login", json.dumps({"role": role, "password": PASSWORD}).encode())
    cookie = response.getheader("Set-Cookie")
    assert cookie.endswith("; Secure; HttpOnly; SameSite=Strict")
    return replace(site, headers=site.headers | {"Cookie": cookie.split(";")[0]})


def statuses(site, **headers):
    paths = [f"/{route}" for route in ROUTES]
    return {site.send(path, headers=headers)[0].status for path in paths} | {
        site.send(path, None, headers)[0].status for path in ["/", "/unknown", *paths[1:]]
    }


def test_no_route_answers_without_the_token(site):
    assert len(ROUTES) >= 20
    for token in ("", site.token[:-1], site.token[::-1]):
        assert statuses(replace(site, token=token)) == {401}
    assert b"WO-1" not in replace(site, token="").send("/?problem=week", None)[1]
    assert replace(site, token="").send(f"/?token={site.token}", None)[0].status == 200


def test_no_route_answers_another_host_or_origin(site):
    for host in ("rebound.example.test", "localhost.example.test", "127.0.0.1:1@example.test"):
        assert statuses(site, Host=host) == {403}
    for origin in ("null", "http://127.0.0.1:1", f"https://127.0.0.1:{site.port}"):
        assert statuses(site, Origin=origin) == {403}


def test_no_route_answers_without_a_login(guarded):
    with behind_proxy(guarded) as site:
        assert statuses(site) == statuses(site, Cookie="__Host-jss=" + "0" * 64) == {401}
        nora = log_in(site, "nora")
        assert statuses(nora, **{"X-Forwarded-Proto": "http"}) == {403}
        assert nora.send("/problems", headers={"Origin": ""})[0].status == 403
        assert nora.call("logout")[0] == 200
        assert statuses(nora) == {401}
    with behind_proxy(guarded, "127.0.0.2") as site:
        assert statuses(site) == {403}


@pytest.mark.parametrize(
    "flags",
    [
        ["--listen", "0.0.0.0"],
        ["--url", URL],
        ["--proxy", "127.0.0.1"],
        ["--url", "http://plan.example.test", "--proxy", "127.0.0.1"],
        ["--url", URL, "--cert", "plan.pem"],
    ],
)
def test_others_are_not_served_without_tls_and_logins(flags):
    done = subprocess.run([PROGRAM, "serve", *flags], capture_output=True, text=True, timeout=30)
    assert (done.returncode, "--url" in done.stderr) == (2, True)


def test_it_serves_tls_by_itself(guarded, tmp_path):
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -days 1"
    subprocess.run(
        [*request.split(), "-out", cert, "-keyout", key], check=True, capture_output=True
    )
    flags = ["--url", URL, "--cert", cert, "--key", key, "--http-port", "0"]
    with serving(*flags, "-d", guarded.address()) as site:
        headers = {"Host": "plan.example.test", "Origin": URL}
        secure = replace(site, tls=ssl.create_default_context(cafile=cert), headers=headers)
        assert log_in(secure, "nora").call("problems")[1]["role"] == "nora"


def test_a_login_needs_a_password_that_the_database_has_checked(guarded, capfd):
    with behind_proxy(guarded) as site:
        for role, password in [("postgres", "any"), ("trusted", "any"), ("nora", ""), ("", "any")]:
            assert site.call("login", role=role, password=password)[0] == 401
        tries = [site.call("login", role="nora", password=f"guess {n}")[0] for n in range(6)]
        assert tries == [401] * 5 + [429]
        assert site.call("login", role="nora", password=PASSWORD)[0] == 429
        assert log_in(site, "sam").call("problems")[0] == 200
        assert [site.call("login", role=f"r{n}", password="x")[0] for n in range(20)][-1] == 429
    assert not re.search("guess|horse", "".join(capfd.readouterr()) + guarded.log.read_text())


def test_a_role_does_what_jss_grant_allows(guarded):
    step = {"problem": "north", "run": guarded.run_of_north, "job": "WO-8", "step": 10}
    given = step | {"options": {"at": at("Thu", 8)}, "place": "mill", "machine": "mill-2"}
    given |= {"now": "0", "seconds": 1, "item": "x", "quantity": 1, "stop": True}
    given |= {"kind": "breakdown", "starts": "1", "ends": "2", "runs": [guarded.run_of_north]}
    booking = given | {"event": "start", "seen": ""}
    breakdown = given | {"event": "breakdown", "length": "1 hour"}
    planning = ["move", "publish", "enter", "replan", "progress", "tidy", "quote", "levers"]
    reading = ["news", "floor", "names", "state", "plan", "check"]
    with behind_proxy(guarded) as site:
        nora, sam, foreman, boss = (log_in(site, r) for r in ("nora", "sam", "foreman", "boss"))
        assert [problem["name"] for problem in sam.call("problems")[1]["problems"]] == ["south"]
        for route in {*reading, *planning} - {"progress"}:
            assert sam.call(route, **given)[0] == 404, route
        assert sam.call("progress", **given) == (200, None)
        assert sam.call("discard", **given) == (200, 0)
        assert [sam.call("book", **each)[0] for each in (booking, breakdown)] == [404, 404]
        assert [boss.call("book", **each)[0] for each in (booking, breakdown)] == [403, 403]
        assert [foreman.call(route, **given)[0] for route in reading] == [200] * len(reading)
        assert [foreman.call(route, **given)[0] for route in planning] == [403] * len(planning)
        assert nora.call("move", **given)[0] == 200
        assert [foreman.call("book", **each) for each in (booking, breakdown)] == [(200, True)] * 2


def test_a_repeated_request_books_once(site, db):
    def book(event):
        (task,) = (
            task
            for task in site.call("floor", problem="week", place="saw")[1]["steps"]
            if task["job"] == "WO-4"
        )
        request = {"problem": "week", "event": event} | {
            k: task[k] for k in ("job", "step", "seen")
        }
        with ThreadPoolExecutor(4) as pool:
            return sorted(pool.map(lambda _: site.call("book", **request)[1], range(4)))

    for event in ("setup", "start", "end", "undo"):
        assert book(event) == [False, False, False, True]
    assert db.value("SELECT start_time IS NOT NULL AND end_time IS NULL FROM jss_actuals")


def test_a_breakdown_is_prolonged_and_ended(site, db):
    sql = "SELECT start_time, end_time FROM jss_downtimes WHERE reason = 'breakdown'"
    for length, tick, downtime in [
        (60, 0, (0, 60)),
        (60, 0, (0, 60)),
        (90, 30, (0, 120)),
        (0, 45, (0, 45)),
    ]:
        db.execute(
            "SELECT jss_book_breakdown('week', 'saw', %s * interval '1 min', %s)", [length, tick]
        )
        assert db.execute(sql).fetchall() == [downtime]


@pytest.mark.parametrize(
    ("entry", "sql", "value"),
    [
        (
            {"kind": "absence", "resource": "Ann", "starts": "2027-03-24T06:00", "ends": "4000"},
            "SELECT start_time FROM jss_absences",
            at("Wed", 6),
        ),
        (
            {
                "kind": "overtime",
                "starts": "10",
                "ends": "20",
                "options": {"work_centres": ["mill"]},
            },
            "SELECT count(*) FROM jss_overtime",
            2,
        ),
        (
            {"kind": "order", "job": "R", "like": "WO-4", "due": "3000", "weight": 5},
            """SELECT (due_time, duration, latest_start)::text
               FROM jss_jobs JOIN jss_operations USING (job) JOIN jss_steps USING (job) WHERE job = 'R'""",
            "(3000,240,)",
        ),
        (
            {"kind": "split", "job": "WO-8", "quantities": ["1", "2"]},
            "SELECT min(duration) FROM jss_operations WHERE job = 'WO-8/2'",
            120,
        ),
    ],
)
def test_an_entry_reaches_the_input(site, db, entry, sql, value):
    assert site.call("enter", problem="week", **entry) == (200, None)
    assert db.value(sql) == value
    assert site.call("replan", problem="week", now="1920", seconds=0.1)[0] == 200


def test_of_two_new_dates_for_a_supply_the_second_is_refused(site, db):
    db.execute("INSERT INTO jss_items VALUES ('week', 'bar')")
    db.execute("INSERT INTO jss_supplies VALUES ('week', 'bar', 'PO', 1, 100)")
    entry = {"problem": "week", "kind": "supply", "item": "bar", "supply": "PO", "seen": 100}
    assert [site.call("enter", **entry, starts=tick)[0] for tick in (200, 300)] == [200, 409]
    assert db.value("SELECT arrival_time FROM jss_supplies") == 200


def test_long_calls_and_slow_clients_hold_up_nobody(site, db, start):
    with ExitStack() as stack, ThreadPoolExecutor(8) as pool:
        for _ in range(100):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", site.port)))
            client.sendall(b"POST /state HTTP/1.1\r\nHost: localhost\r\n")
        with db.transaction():
            db.execute(
                "SELECT jss_lock_problem('week'); DELETE FROM jss_problems WHERE problem = 'hard'"
            )
            calls = [pool.submit(site.call, "levers", problem="hard", seconds=1) for _ in range(6)]
            eventually(lambda: sum(call.done() for call in calls) == 2, "two to be turned away")
            assert {call.result()[0] for call in calls if call.done()} == {503}
            assert site.call("floor", problem="week", place="saw")[0] == 200
            assert site.call("state", problem="week")[0] == 200


def test_a_request_past_a_limit_is_refused_before_its_body(site):
    for path, length in [("/state", 2**16 + 1), ("/import", 100 * 2**20 + 1), ("/state", 2**63)]:
        assert site.send(path, b"", {"Content-Length": str(length)})[0].status == 413


def test_damaged_requests_get_an_error(site, db):
    part = '--bound\r\nContent-Disposition: form-data; name="file"; filename="{}"\r\n\r\n{}\r\n'
    orders = "job,step,machine,duration\nA,1,M,5\n"
    form = (part.format("a.csv", orders) + "--bound--\r\n").encode()
    kind = {"Content-Type": "multipart/form-data; boundary=bound"}
    response, answer = site.send("/import?problem=new", form, kind)
    assert response.status == 200, answer
    assert (
        site.send("/import?problem=many", part.format("a", "x").encode() * 101, kind)[0].status
        == 400
    )
    given = json.dumps({"problem": "week", "run": db.tuesday, "place": "saw"}).encode()
    draw = random.Random(1)
    for number in range(400):
        path, whole = ("/state", given) if number % 2 else (f"/import?problem=p{number}", form)
        body = bytearray(whole)
        for _ in range(draw.randint(1, 4)):
            cut = draw.randrange(len(body))
            body[cut : cut + draw.randrange(9)] = draw.choice(
                [b"\0", b"\xff", b"\r\n--bound", b'"', whole]
            )
        response, answer = site.send(path, bytes(body), kind)
        assert response.status in (200, 400, 404)
        assert json.loads(answer).get("message", True)


def test_it_survives_a_restart_of_the_database(make_server):
    server = make_server()
    with server.create_database() as db:
        plan_week(db)
    with serving("-d", server.address()) as site:

        def news(seen):
            path = "news?seen=" + json.dumps(seen, separators=(",", ":"))
            return site.call(path, problem="week")[1]

        seen = news([])
        server.stop()
        assert site.call("problems") == (503, "the database cannot be reached")
        server.start()
        assert site.call("problems")[0] == 200
        seen = news(seen)
        with server.connect() as db, ThreadPoolExecutor(1) as pool:
            waiting = pool.submit(news, seen)
            time.sleep(0.2)
            assert not waiting.done()
            db.execute("SELECT jss_book('week', 'WO-4', 10, 'start', 3000)")
            assert [new > old for new, old in zip(waiting.result(), seen, strict=True)] == [0, 0, 1]
