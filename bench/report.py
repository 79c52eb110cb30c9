"""Measures jss_report: the call, the time until its page is drawn, and steps of its zoom.

The argument is a problem's file. Without one it is a generated works of 2,000 orders.
"""

import gzip
import json
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import psycopg
import shops
from browser import await_paint, chromium

from bench import one_row

# Out to the whole plan and in again. The second frame begins when the first has been painted.
ZOOM = """
    const done = arguments[0];
    const frame = () => new Promise(requestAnimationFrame);
    (async () => {
        const times = [];
        for (const key of "------++++++") {
            await frame();
            const start = performance.now();
            dispatchEvent(new KeyboardEvent("keydown", { key }));
            await frame();
            await frame();
            times.push(performance.now() - start);
        }
        done(times);
    })();
"""
VIEWS = {
    "as it opens": [],
    "unfolded": ["#fold"],
    "by order": ["#view option[value=order]"],
}


def read_problem() -> bytes:
    if len(sys.argv) < 2:
        return json.dumps(shops.staffed_works(2000, 1)).encode()
    content = Path(sys.argv[1]).read_bytes()
    return gzip.decompress(content) if sys.argv[1].endswith(".gz") else content


def write_report(path: Path) -> None:
    """That of a second plan, so that there is a first to compare it with."""
    with psycopg.connect(autocommit=True) as connection:
        connection.execute("SELECT jss_import('p', %s)", [read_problem()])
        connection.execute("SELECT jss_solve('p', time_limit => '3 s')")
        (run,) = one_row(connection, "SELECT run FROM jss_replan('p', 60, '3 s')")
        seconds = []
        for _ in range(5):
            start = time.perf_counter()
            (page,) = one_row(connection, "SELECT jss_report(%s)", run)
            seconds.append(time.perf_counter() - start)
    path.write_text(page, "utf-8")
    print(f"the call: {median(seconds):.2f} s, {path.stat().st_size / 1e6:.1f} MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.html"
        write_report(path)
        with chromium() as driver:
            seconds = []
            for _ in range(5):
                driver.get("about:blank")
                driver.get(path.as_uri())
                await_paint(driver)
                seconds.append(driver.execute_script("return performance.now() / 1000"))
            print(f"until it is drawn: {median(seconds):.2f} s, {max(seconds):.2f} s at most")
            for view, clicks in VIEWS.items():
                for selector in clicks:
                    button = driver.find_element("css selector", selector)
                    if button.is_displayed() and button.text != "Fold all":
                        button.click()
                times = driver.execute_async_script(ZOOM)
                print(f"a zoom step, {view}: {median(times):.0f} ms, {max(times):.0f} ms at most")


if __name__ == "__main__":
    main()
