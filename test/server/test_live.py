"""The pages of jss serve in Chromium. Every test also fails on a script's error in the console."""

import re

import pytest
from board import Board
from browser import chromium
from conftest import ROOT, eventually
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select
from serving import serving
from week import MARKUP, at, plan_week

PLACE = "SELECT machine, start_time FROM jss_plan WHERE job = %s"


class Page(Board):
    def visit(self, site, ready, **parameters):
        self.driver.get(site.address(**parameters))
        eventually(lambda: self.texts(ready), ready)
        return self

    def await_text(self, selector, pattern):
        try:
            eventually(lambda: re.search(pattern, " ".join(self.texts(selector))), pattern)
        except AssertionError as error:
            raise AssertionError(self.texts("body")[0][:1000]) from error

    def await_rest(self):
        eventually(lambda: not self.gather("[aria-busy]", "1"), "the page to rest")

    def act(self, selector, text=None):
        self.await_text(selector, f"\\b{text or ''}")
        self.await_rest()
        self.click(selector, text)

    def fill_in(self, **values):
        eventually(lambda: self.texts("#asking form"), "a form")
        for name, value in values.items():
            field = self.find(f"#asking [name={name}]")
            self.driver.execute_script("arguments[0].value = arguments[1]", field, value)
        self.click("#asking form .main")

    def enter(self, title, **values):
        Select(self.find("#entry")).select_by_visible_text(title)
        self.fill_in(**values)
        self.await_text("#message", "It is entered")

    def drag(self, label, hours, lanes=0):
        """WO-5 starts at 06:00 on Wednesday, as WO-8 does, and WO-4 at 10:00."""
        hour = (self.places("WO-4")[0][0] - 11 - self.places("WO-5")[0][0]) / 4
        x, y = self.places(label)[0]
        height = self.gather("#sheet .name.indented", "e.offsetHeight")[0]
        self.point((x, y), (round(x + hours * hour), y + lanes * height))


@pytest.fixture(scope="module")
def drivers():
    with chromium() as one, chromium() as other:
        yield one, other


@pytest.fixture
def site(server, db):
    with serving("-d", server.address()) as site:
        yield site


@pytest.fixture
def pages(drivers, site, tmp_path):
    pages = [Page(driver, tmp_path) for driver in drivers]
    yield pages
    for page in pages:
        page.driver.get("about:blank")
        assert [error for error in page.errors() if "status of 4" not in error] == []


def open_week(page, site):
    return page.visit(site, "#sheet text", problem="week")


def test_from_dropped_files_to_a_published_plan_a_quote_and_a_lever(pages, site, db):
    page = pages[0].visit(site, ".drop")
    page.find(".drop input").send_keys("\n".join(map(str, ROOT.glob("examples/pumps/*.csv"))))
    page.fill_in(problem="pumps", zone="Europe/Berlin", options='{"origin": "2027-01-04 06:00"}')
    page.act("#asking .main", "Open the board")
    page.await_text("#message", "no plan yet")
    page.enter("The plant's shifts")
    page.act("#replan")
    page.fill_in(now="2027-01-04T06:00", seconds="600")
    page.await_text("#message", "best plan so far")
    page.click("#message button", "Stop")
    page.await_text("#message", "as a draft")
    assert db.value("SELECT count(*) FROM jss_published") == 0
    page.act("#draft-tools button", "Publish")
    page.await_text("#run", r"\d, published")
    assert db.value("SELECT count(DISTINCT job) FROM jss_plan") == 130
    assert page.texts("#sheet .name.group > :first-child")[:3] == ["SAW", "TURN", "MILL"]

    page.act("#quote")
    page.fill_in(item="S-250", quantity="2", job="Q")
    page.act("#asking button", "Take the order")
    page.fill_in(customer="Mill & Co")
    page.await_text("#outdated", "such as step 10 of Q")
    assert db.value("SELECT (item, quantity, customer)::text FROM jss_jobs WHERE job = 'Q'") == (
        '(S-250,2,"Mill & Co")'
    )

    pages[1].visit(site, "article", problem="pumps", floor="ASSY")
    assert re.search(r"Material \d+ \w", pages[1].texts("article")[0])


def test_the_importers_questions_are_a_form(pages, site, db, tmp_path):
    file = tmp_path / "shop.csv"
    file.write_text(
        "Order,Step,Machine,Run Time,Status\nA,1,M,1.5,<b>Hold</b>\nB,1,M,2.5,7\nC,1,M,0.5,open\n"
    )
    page = pages[0].visit(site, ".drop")
    page.find(".drop input").send_keys(str(file))
    page.fill_in()
    page.await_text("#asking h2", "has 3 questions")
    assert '"<b>Hold</b>"' in page.texts("#asking label > span")[1]
    page.fill_in(q0="duration (h)", q1="open", q2="cancelled")
    page.await_text("#asking h2", "shop is imported")
    sql = "SELECT job, duration FROM jss_operations WHERE problem = 'shop' ORDER BY 1"
    assert db.execute(sql).fetchall() == [("A", 90), ("C", 30)]


def test_a_drag_is_a_draft_until_it_is_published_and_can_be_undone(pages, site, db):
    _, published = plan_week(db)
    page = open_week(pages[0], site)
    before = page.places("WO-8")
    page.drag("WO-8", 6)
    page.await_text("#message", r"WO-8 step 10 starts Wed 24 Mar 12:00.* 1 later: WO-8 \+6 h")
    assert page.places("WO-8") > before
    page.act("#draft-tools button", "Undo")
    page.await_text("#run", f"Run {published}, published")
    assert page.places("WO-8") == before
    eventually(lambda: db.value("SELECT max(run) FROM jss_runs") == published, "the draft to go")

    page.await_rest()
    page.drag("WO-8", -5)
    page.await_text("#message", "cannot go there: its job is not released until Wed")
    page.await_rest()
    page.drag("WO-8", 2, lanes=1)
    page.await_text("#draft-tools", "Draft with 1 change")
    assert db.execute(PLACE, ["WO-8"]).fetchone() == ("mill-2", at("Wed", 6))
    page.driver.refresh()
    page.act("#draft-tools button", "Tidy up")
    page.await_text("#draft-tools", "2 changes")
    page.act("#draft-tools button", "Publish")
    page.await_text("#message", "is published")
    assert db.execute(PLACE, ["WO-8"]).fetchone() == ("mill-10", at("Wed", 8))


def test_of_two_planners_the_second_is_told_and_neither_loses_a_move(pages, site, db):
    plan_week(db)
    one, other = (open_week(page, site) for page in pages)
    one.drag("WO-8", 2)
    other.drag("WO-6", 8)
    other.await_text("#draft-tools", "Draft with 1")
    over = db.value("SELECT run FROM jss_published")
    draft = re.search(r"run=(\d+)", other.driver.current_url)[1]
    one.act("#draft-tools button", "Publish")
    other.await_text("#draft-tools", "postgres has published run")
    assert site.call("publish", run=draft, over=over)[0] == 409
    other.act("#draft-tools button", "Make my moves")
    other.await_text("#message", "made again")
    other.act("#draft-tools button", "Publish")
    one.await_text("#message", "and the board shows it")
    starts = [db.execute(PLACE, [job]).fetchone()[1] for job in ("WO-8", "WO-6")]
    assert starts == [at("Wed", 8), at("Wed", 14)]


def test_a_lever_is_shown_beside_the_plan_and_cannot_be_published(pages, site, db):
    plan_week(db)
    page = open_week(pages[0], site)
    page.press("/", "WO-7", Keys.ENTER)
    page.act("#order .offer button")
    page.await_text("#asking", "What would help WO-7")
    page.await_text("#asking", "Nothing that was tried")
    page.act("#asking button", "Close")
    db.execute("UPDATE jss_problems SET objective = 'weighted_tardiness'")
    db.execute("UPDATE jss_jobs SET due_time = 0 WHERE job = 'WO-7'")
    page.act("#levers")
    page.act("#asking td button", "Show beside")
    page.await_text("#message", "If you release WO-7 7 days sooner: 1 sooner: WO-7")
    assert page.texts("#draft-tools > *") == ["Only a trial", "Show the published plan"]


@pytest.mark.parametrize("suffix", ["", MARKUP])
def test_a_booking_appears_on_other_pages_and_names_stay_text(pages, site, db, suffix):
    problem, place = f"week{suffix}", f"saw{suffix}"
    plan_week(db, problem, lambda name: name + suffix)
    db.execute("UPDATE jss_jobs SET quantity = 10")
    tablet = pages[0].visit(site, "article", problem=problem, floor=place)
    other = pages[1].visit(site, "article", problem=problem, floor=place)
    tablet.act("article.planned button", "Start")
    other.await_text("article.running", "WO-3.* running since")
    tablet.act("article.running button", "End")
    tablet.fill_in(good="8", scrap="2")
    other.await_text("article.done", "WO-3")
    assert db.execute("SELECT good, scrap FROM jss_actuals").fetchall() == [(8, 2)]

    other.visit(site, "#sheet text", problem=problem).await_text("#outdated", "1 step booked")
    for state in ("done", "running"):
        tablet.act(f"article.{state} button", "Undo")
    eventually(lambda: "booked" not in "".join(other.texts("#outdated")), "the booking to go")
    assert db.value("SELECT count(*) FROM jss_actuals") == 0
    tablet.act("button.alarm")
    tablet.fill_in()
    tablet.await_text(".down", "is down until")
    other.act("#floors")
    other.await_text("#asking", "mill-10")
    tablet.visit(site, "#home td")
    for page in pages:
        assert page.driver.find_elements("css selector", "img") == []
        assert page.driver.title != "hit"
