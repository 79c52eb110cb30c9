"""jss_report in Chromium. Every test also fails on any message in the browser's console."""

import re
from itertools import combinations

import pytest
import shops
from board import Board
from browser import chromium
from selenium.webdriver import Keys
from test_items import PUMPS
from week import MARKUP, at, plan_week, replan_week

LANES = ["oven", "saw", "mill", "mill-2", "mill-10", "People and tools", "Ann"]
NAMES = "#sheet .name > :first-child"


@pytest.fixture(scope="module")
def week(server):
    with server.create_database("week") as db:
        db.monday, db.tuesday = plan_week(db)
        yield db


@pytest.fixture(scope="module")
def driver():
    with chromium() as driver:
        yield driver


@pytest.fixture
def blank(driver, tmp_path):
    board = Board(driver, tmp_path)
    yield board
    assert board.errors() == []


@pytest.fixture
def board(blank, week):
    return blank.open(week, week.tuesday)


def pixels_an_hour(board):
    """WO-5 starts at 06:00 on Wednesday, and WO-4 at 10:00."""
    return (board.places("WO-4")[0][0] - 11 - board.places("WO-5")[0][0]) / 4


def test_the_first_screen_speaks_of_orders_and_not_of_the_solver(board, week):
    assert board.texts("#run") == [f"Run {week.tuesday}, published, as of Tue 23 Mar 2027 08:00"]
    assert board.texts(".tile") == [
        "On time 5 orders of 8; 1 done; 1 without a due date",
        "At risk 1 order on time in under 9 replays of 10",
        "Late 1 order WO-2, by 2 h",
        "Bottleneck mill 6% of its open hours taken; late orders wait longest for it",
        f"Since run {week.monday} 1 newly late 1 later",
        "Last order ends Mon 5 Apr at 14:00",
    ]
    warnings = week.value(
        "SELECT array_agg(message ORDER BY seq) FROM jss_warnings WHERE run = %s", week.tuesday
    )
    assert board.texts(".warning span") == warnings[:2] != []
    assert "Gap" not in board.texts("body")[0]
    board.click("#tabs > :last-child")
    assert (
        f"Value {week.column(week.tuesday, 'objective_value')} Lower" in board.texts("#solver")[0]
    )
    board.click(".tile.risk")
    assert [row[0] for row in board.rows()] == ["WO-3"]


def test_a_report_says_which_plan_it_is_and_compares_with_the_one_before(blank, db):
    monday, tuesday = plan_week(db)
    trial = db.value("SELECT run FROM jss_solve('week', 'dispatch', publish => false)")
    db.execute("UPDATE jss_jobs SET job = 'WO-9' WHERE job = 'WO-8'")
    last = replan_week(db)

    def read(run, **options):
        blank.open(db, run, **options)
        return blank.texts("#run")[0].split(", ")[1], [
            t for t in blank.texts(".tile") if "Since" in t
        ]

    assert read(monday) == (f"replaced by run {last}", [])
    assert read(trial) == ("not published", [f"Since run {tuesday} no change"])
    assert read(last) == ("published", [f"Since run {tuesday} none newly late 1 new, 1 gone"])
    assert read(last, compare=False) == ("published", [])
    assert read(monday, compare=tuesday)[1] == [f"Since run {tuesday} 1 no longer late 1 sooner"]
    assert blank.count_shapes(".former") == 1


def test_the_chart_opens_on_the_next_days_and_tells_steps_apart(board):
    assert board.texts(NAMES) == LANES
    assert board.texts("#sheet .large")[0] == "Tue 23 Mar" and not board.places("WO-7")
    board.press("0")
    counts = [
        board.count_shapes(f".{mark}") for mark in ("now", "done", "running", "held", "pinned")
    ]
    assert counts == [1, 3, 2, 2, 1]
    board.press(Keys.HOME)
    (five, *_), (six, *_) = board.places("WO-5"), board.places("WO-6")
    assert five[0] == six[0] and five[1] != six[1]
    board.point(board.places("spindle")[0])
    assert board.texts("#tip") == ["mill-2: spindle When Tue 23 Mar 08:00 – 14:00"]
    board.point(six)
    assert (
        "WO-6 step 10 on oven When Wed 24 Mar 06:00 – 10:00 Work 4 h With Ann"
        in board.texts("#tip")[0]
    )


def test_closed_hours_are_hidden_until_they_are_asked_for(board):
    def hours_to_wednesday():
        return (board.places("WO-5")[0][0] - board.places("WO-3")[0][0]) / pixels_an_hour(board)

    assert hours_to_wednesday() == pytest.approx(13, abs=0.3)
    board.click("#hide")
    board.wheel(board.places("spindle")[0], 0, -250)
    assert hours_to_wednesday() == pytest.approx(21, abs=0.3)


def test_wheel_drag_and_keys_zoom_and_pan(board):
    scale, (x, y) = pixels_an_hour(board), board.places("WO-5")[0]
    board.wheel((x - 6, y), 0, -250)
    assert pixels_an_hour(board) == pytest.approx(2 * scale, rel=0.03)
    assert board.places("WO-5")[0][0] == pytest.approx(x, abs=3)
    x = board.places("WO-5")[0][0]
    board.point((900, 690), (800, 690))
    board.wheel((900, y), -30, 0)
    assert board.places("WO-5")[0][0] == pytest.approx(x - 70, abs=1)
    board.press(Keys.RIGHT)
    assert board.places("WO-5")[0][0] < x - 200
    board.press(Keys.LEFT, "-")
    assert pixels_an_hour(board) == pytest.approx(scale, rel=0.03)
    board.click("#in")
    assert pixels_an_hour(board) == pytest.approx(2 * scale, rel=0.03)


def test_a_work_centre_folds_and_orders_have_rows_of_their_own(board):
    board.click("#sheet button.name", "mill")
    assert board.texts(NAMES) == [*LANES[:3], *LANES[5:]]
    assert not board.places("WO-8") and board.count_shapes(".taken") == 1
    board.press(Keys.ENTER)
    assert board.texts(NAMES) == LANES and board.places("WO-8")
    board.click("#view [value=order]")
    assert board.texts(NAMES) == [f"WO-{n}" for n in (3, 2, 8, 5, 6, 4, 7, 1)]
    assert len(board.places("oven")) == 2


def test_a_search_goes_to_the_order_and_says_why_it_ends_then(board, week):
    board.press("/", "PUMP gehause")
    assert board.texts("#found li b") == ["WO-7"]
    board.press(Keys.ENTER)
    assert len(board.places("WO-7")) == 2 and board.count_shapes(".arrow") == 1
    assert "10 saw Pin Mon 5 Apr 06:00 – 10:00" in board.texts("#order")[0]
    board.press(Keys.ESCAPE, Keys.HOME)
    assert board.texts("#order") == []
    board.point(board.places("WO-2")[-1], clicks=True)
    assert board.texts(".cause") == ["Main delay: mill-2 is down: spindle"]
    parts = "SELECT array_agg(split_part(explanation, ';', 1) || ' ' || length / 60 || ' h') FROM jss_explain(%s, 'WO-2', '{\"summary\": true}')"
    assert board.texts(".parts") == [" ".join(week.value(parts, week.tuesday))]


@pytest.mark.parametrize("suffix", ["", MARKUP])
def test_a_dragged_step_gives_sql_that_pins_it_and_names_stay_text(blank, db, suffix):
    problem, job = f"week{suffix}", f"WO-8{suffix}"
    board = blank.open(db, plan_week(db, problem, lambda name: name + suffix)[1])
    lanes = board.gather("#sheet .name", "e.getBoundingClientRect().y + 15")
    marks = board.gather("#sheet .small", "[e.textContent, e.getBoundingClientRect().x - 4]")
    six, noon = ([round(x) for text, x in marks if text == hour][0] for hour in ("06:00", "18:00"))
    noon = six + (six - noon) * 6 // 4  # Tuesday 18:00 is four open hours before Wednesday 06:00
    board.point((six + 9, round(lanes[3])), (noon + 9, round(lanes[4])))
    (sql,) = board.gather("#pin-sql", "e.textContent")
    board.click("#pin-copy")
    assert board.texts("#pin-copy") == ["Copied"]
    db.execute(sql)
    run = replan_week(db, problem)
    place = "SELECT machine, start_time FROM jss_schedule WHERE (run, job) = (%s, %s)"
    machine, start = db.execute(place, [run, job]).fetchone()
    assert machine == f"mill-10{suffix}" and start == pytest.approx(at("Wed", 12), abs=30)
    assert f"at Wed 24 Mar {start // 60 % 24}:{start % 60:02}" in board.texts("#pin-title")[0]

    board.open(db, run).press("/", "WO-8", Keys.ENTER)
    assert board.gather("#order h2", "e.textContent") == [job]
    board.click("#order li button", "Free")
    db.execute(board.gather("#pin-sql", "e.textContent")[0])
    assert (
        db.value(
            "SELECT num_nulls(machine, earliest_start, latest_start) FROM jss_steps WHERE job = %s",
            job,
        )
        == 3
    )
    board.press(Keys.ESCAPE)
    for tab in board.driver.find_elements("css selector", "#tabs button:not([hidden])"):
        tab.click()
    assert len(board.print()) == 4
    assert board.driver.find_elements("css selector", "img") == []
    assert board.driver.title == " ".join(f"{problem}, run {run}".split())


def test_tables_sort_filter_and_download_what_sql_says(board, week):
    board.click("#tabs button", "Orders")
    late = [
        "WO-2",
        "late",
        "Tue 23 Mar 18:00",
        "Tue 23 Mar 20:00",
        "−2 h",
        "mill-2 is down: spindle",
    ]
    assert [board.rows()[0][column] for column in (0, 4, 5, 6, 7, 9)] == late
    board.click("th button", "Ends")
    board.click("th button", "Ends")
    assert [row[0] for row in board.rows()] == [f"WO-{n}" for n in (7, 4, 5, 6, 8, 2, 3, 1)]
    board.find("#orders input").send_keys("gear")
    head, *rows = board.download()
    slack = "SELECT job, (due_time - completion_time) / 60.0::float8 FROM jss_job_results WHERE run = %s AND job <> 'WO-7'"
    found = {row[0]: float(row[head.index("Slack (hours)")]) for row in rows}
    assert found == dict(week.execute(slack, [week.tuesday]).fetchall())

    board.click("#tabs button", "Load")
    assert board.rows()[2][:4] == ["mill", "6% 17 / 294", "0", "45% 10 / 22"]
    load = "SELECT work_centre, day::text, load_hours::float8, open_hours::float8 FROM jss_load ORDER BY 1, 2"
    found = [
        (name, day, float(taken), float(free))
        for name, day, taken, _, free, _ in board.download()[1:]
    ]
    assert sorted(found) == week.execute(load).fetchall()


def test_a_name_stays_text_in_a_spreadsheet(blank, db):
    cells = {
        "=1+1": "'=1+1",
        " @SUM(A1)": "' @SUM(A1)",
        "-2": "'-2",
        "0010": '="0010"',
        "1E5": '="1E5"',
        "Mar-1": '="Mar-1"',
        "TRUE": '="TRUE"',
        '1"&A1&"': '\'1"&A1&"',
        'WO-1, "a";\nb': 'WO-1, "a";\nb',
        "WO-2": "WO-2",
    }
    steps = [{"job": job, "step": 1, "machine": "M", "duration": 1} for job in cells]
    db.load(
        "p",
        {
            "machines": [{"machine": "M"}],
            "jobs": [{"job": job, "weight": 0.5} for job in cells],
            "operations": steps,
        },
    )
    run = db.value("SELECT run FROM jss_solve('p', 'dispatch')")
    for locale, separator, weight in ("de-DE", ";", "0,5"), ("en-US", ",", "0.5"):
        blank.driver.execute_cdp_cmd("Emulation.setLocaleOverride", {"locale": locale})
        blank.open(db, run).click("#tabs button", "Orders")
        rows = blank.download(separator)[1:]
        blank.driver.execute_cdp_cmd("Emulation.setLocaleOverride", {})
        assert {tuple(row[:2]) for row in rows} == {(cell, weight) for cell in cells.values()}


def test_print_gives_the_chart_of_the_chosen_days_and_a_list_for_each_machine(board):
    chart, *lists = board.print()
    assert all(
        word in chart for word in ("WO-3", "spindle", "Tue 23 Mar", "1 newly late", "mill-10")
    )
    assert [(page.split()[0], re.findall(r"WO-\d", page)) for page in lists] == [
        ("oven", ["WO-5", "WO-6"]),
        ("saw", ["WO-3", "WO-4"]),
        ("mill-2", ["WO-2", "WO-8"]),
        ("mill-10", ["WO-3"]),
    ]
    assert "Down Tue 23 Mar 08:00 – 14:00: spindle" in lists[2]

    board.click("#print")
    board.driver.execute_script(
        """window.print = () => {};
           for (const input of document.querySelectorAll("[type=date]")) input.value = "2027-04-05";"""
    )
    board.click("#print-go")
    chart, *lists = board.print()
    assert "WO-7" in chart and "WO-3" not in chart
    assert [page.split()[0] for page in lists] == ["saw", "mill-10"]


def test_a_last_step_without_work_is_on_its_list(blank, db):
    shop = one_step(5)
    shop["operations"].append({"job": "A", "step": 2, "machine": "idle", "duration": 0})
    db.load("p", shop)
    blank.open(db, db.value("SELECT run FROM jss_solve('p')")).click("#tabs button", "Dispatch")
    assert [row[:3] for row in blank.rows()] == [["M", "A", "1"], ["idle", "A", "2"]]


def test_options_narrow_the_report_and_it_says_so(blank, week):
    board = blank.open(
        week, week.tuesday, machines=["saw"], **{"from": "2027-03-23", "to": "2027-03-24"}
    )
    assert board.texts(NAMES) == ["saw"]
    assert board.texts(".scope") == [
        "Only some machines, Tue 23 Mar 00:00 – Wed 24 Mar 24:00: 2 of 8 orders."
    ]
    board.press("/", "WO-3", Keys.ENTER)
    assert len(board.texts("#order li")) == 2


def luminance(colour):
    shares = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
    linear = [s / 12.92 if s < 0.04 else ((s + 0.055) / 1.055) ** 2.4 for s in shares]
    return sum(
        weight * share for weight, share in zip((0.2126, 0.7152, 0.0722), linear, strict=True)
    )


def contrast(one, other):
    dark, light = sorted([luminance(one), luminance(other)])
    return (light + 0.05) / (dark + 0.05)


@pytest.mark.parametrize("scheme", ["dark", "light"])
def test_it_fits_the_screen_and_is_legible_without_hues(board, scheme):
    media = {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
    board.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", media)
    assert board.gather("html", "[e.scrollWidth, e.scrollHeight]") == [[1366, 768]]
    (ground,) = board.gather("main", "getComputedStyle(e).backgroundColor")
    assert (luminance(ground) < 0.1) == (scheme == "dark")
    inks = board.gather(".tile *, .name *, .tools *", "getComputedStyle(e).color")
    inks += board.gather(".axis text", "getComputedStyle(e).fill")
    assert min(contrast(ink, ground) for ink in inks) >= 4.5
    (ink, *_), bars = (
        board.gather(f"#sheet {s}", "getComputedStyle(e).fill") for s in (".label", ".work")
    )
    assert min(contrast(ink, bar) for bar in bars) >= 4.5
    board.click("#colouring [value=lateness]")
    fills = board.gather("#sheet :is(.fine, .risk, .late)", "getComputedStyle(e).fill")
    assert len(fills) == 3 and min(contrast(*pair) for pair in combinations(fills, 2)) > 1.3


def test_a_viewer_without_scripts_still_gets_a_chart(blank, week):
    blank.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    text = blank.open(week, week.tuesday).find("body").text
    blank.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
    assert "mill-10" in text and "WO-2" in text and "Find an order" not in text


def one_step(duration, due=None, **clock):
    return {
        "problem": {"objective": "makespan", **clock},
        "machines": [{"machine": "M"}, {"machine": "idle"}],
        "jobs": [{"job": "A", "due_time": due}],
        "operations": [{"job": "A", "step": 1, "machine": "M", "duration": duration}],
    }


ORIGIN = "2027-01-04 06:00Z"


@pytest.mark.parametrize(
    ("shop", "options"),
    [
        (shops.with_blocking(shops.taillard(8, 6, 1, 2)), {}),
        (shops.staffed_works(100, 1), {}),
        (shops.plant(12, 1), {}),
        (one_step(0, origin=ORIGIN), {}),
        (one_step(10**15, -(10**14), origin=ORIGIN), {}),
        (one_step(5000, 10**15, origin=ORIGIN, time_unit="1 ms"), {}),
        (one_step(4000, 9, origin=ORIGIN, time_unit="1 day", time_zone="America/Santiago"), {}),
        (one_step(60, origin=ORIGIN), {"from": -9 * 10**15, "to": 9 * 10**15}),
        (one_step(60, origin=ORIGIN), {"from": "2030-01-01"}),
    ],
)
def test_any_run_is_drawn(blank, week, shop, options):
    with week.transaction(force_rollback=True):
        week.load("odd", shop)
        run = week.value("SELECT run FROM jss_solve('odd', 'dispatch', workers => 1)")
        if shop == shops.plant(12, 1):  # as release 1.0 has stored it
            week.execute(
                "UPDATE jss_schedule SET (setup_start, next_step, state) = (NULL, NULL, NULL) WHERE run = %s",
                [run],
            )
        blank.open(week, run, **options).press("+", "0")
    seen = blank.driver.execute_script(
        """dispatchEvent(new Event("beforeprint"));
           for (const button of document.querySelectorAll("#tabs button")) button.click();
           document.querySelector("#orders td button")?.click();
           return document.getElementById("board").outerHTML + document.getElementById("paper").outerHTML"""
    )
    assert not re.findall(r".{20}(?:NaN|undefined|Infinity|null)", seen)
    assert (blank.count_shapes(".work") > 0) == (options.get("from") != "2030-01-01")


def test_material_has_its_shortages_its_awaited_supplies_and_a_projected_stock(blank, db):
    db.execute(PUMPS)
    db.execute("""
        UPDATE jss_items SET on_hand = 0 WHERE item = 'casting';
        INSERT INTO jss_items (problem, item, lead_time) VALUES ('p', 'seal', 9), ('p', 'motor', NULL);
        INSERT INTO jss_supplies VALUES ('p', 'casting', 'PO-7', 3, 500, 'Foundry');
        INSERT INTO jss_components VALUES ('p', 'pump', 'seal', 20, 2);
        INSERT INTO jss_jobs (problem, job) VALUES ('p', 'SO-2');
        INSERT INTO jss_operations VALUES ('p', 'SO-2', 1, 'bench', 5);
        INSERT INTO jss_flows VALUES ('p', 'SO-2', 1, 'motor', 1)""")
    board = blank.open(db, db.value("SELECT run FROM jss_solve('p', time_limit => '0.3 s')"))
    tiles = board.texts(".tile")
    assert "On time 0 orders of 1; besides 1 component order" in tiles
    assert (
        "Material 2 items short 1 order without a date; 1 late order waiting for supplies" in tiles
    )
    board.click(".tile", "Material")
    assert board.rows() == [
        ["motor", "", "0", "1", "", "none can be bought", "", "SO-2"],
        ["seal", "", "0", "12", "511", "", "", "SO-1"],
    ]
    board.click("#material option", "awaited")
    assert board.rows() == [["casting", "", "0", "", "", "PO-7 (Foundry)", "500", "SO-1"]]
    board.click("#material tbody tr")
    assert board.texts(".stock > svg text") == ["0", "1"]
    board.click("#tabs button", "Orders")
    board.click("#orders option", "component")
    assert [row[0] for row in board.rows()] == ["WO-1"]
    board.click("#orders tbody tr")
    assert {"Turn", "takes 2 of casting: PO-7 (Foundry), 500"} <= set(board.texts("#order li p"))


def test_nights_hide_beside_an_oven_that_runs_through_them_and_people_have_a_view(blank, db):
    plan_week(db)
    db.execute("SELECT jss_add_shifts('week', hours => '{00:00-24:00}', machines => '{oven}')")
    board = blank.open(db, replan_week(db))
    assert "18:00" in board.texts("#sheet .small") and "03:00" not in board.texts("#sheet .small")
    board.click("#hide")
    assert {"00:00", "03:00"} & set(board.texts("#sheet .small"))
    board.click("#by-person")
    assert board.texts(NAMES) == ["Ann"]
