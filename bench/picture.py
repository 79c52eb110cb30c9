"""Takes the README's picture: the live board of a generated works on a day with a breakdown.

The picture carries a digest of what it is drawn by, which a test holds against the sources.
"""

import hashlib
import json
import struct
import zlib
from pathlib import Path

import psycopg
import shops
from browser import await_paint, chromium
from selenium.webdriver import ActionChains
from selenium.webdriver.support.ui import WebDriverWait
from serving import serving

from bench import one_row

ROOT = Path(__file__).parents[1]
PICTURE = ROOT / "docs/report.png"
PNG_HEAD = 33  # bytes of the signature and the chunk IHDR
DRAGGED = 30  # which of the labelled bars
SEARCH = {"method": "sa", "max_iterations": 20000}


def digest() -> bytes:
    paths = [*sorted((ROOT / "src").glob("**/page/*")), Path(__file__)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest().encode()


def with_digest(png: bytes) -> bytes:
    chunk = b"tEXtSource\0" + digest()
    framed = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return png[:PNG_HEAD] + framed + png[PNG_HEAD:]


def make_works() -> shops.Document:
    works = shops.works(60, 2)
    works["problem"].update(origin="2027-01-11 06:00+01", time_zone="Europe/Berlin")
    works["downtimes"] = []
    for machine in works["machines"]:
        machine.update(work_centre=machine["machine"].split("-")[0], blocking=False)
    for job in works["jobs"]:
        job.update(due_time=job["due_time"] * 3 // 2 + 600, deadline=None)
    works["steps"] = [step for step in works["steps"] if "max_wait" not in step]
    return works


def make_draft() -> int:
    with psycopg.connect(autocommit=True) as connection:
        connection.execute("SELECT jss_import('works', %s::text)", [json.dumps(make_works())])
        connection.execute("SELECT jss_add_shifts('works')")
        replan = "SELECT run FROM jss_replan('works', %s::text, '1 min', 1, %s, %s)"
        connection.execute(replan, ["2027-01-11 06:00", True, json.dumps(SEARCH)])
        connection.execute(
            """INSERT INTO jss_downtimes (problem, machine, start_time, end_time, reason)
               VALUES ('works', 'mill-1', jss_ticks('works', '2027-01-12 10:00'),
                       jss_ticks('works', '2027-01-12 19:00'), 'spindle bearing')"""
        )
        options = json.dumps({**SEARCH, "unreported": "as_planned"})
        return int(one_row(connection, replan, "2027-01-12 10:00", False, options)[0])


def main() -> None:
    draft = make_draft()
    with serving() as site, chromium() as driver:
        driver.get(site.address(problem="works", run=draft))
        wait = WebDriverWait(driver, 30)
        labels = wait.until(lambda _: driver.find_elements("css selector", "#sheet text.label"))
        ActionChains(driver).drag_and_drop_by_offset(labels[DRAGGED], 90, 0).perform()
        wait.until(lambda _: "1 change" in driver.find_element("id", "draft-tools").text)
        await_paint(driver)
        PICTURE.write_bytes(with_digest(driver.get_screenshot_as_png()))


if __name__ == "__main__":
    main()
