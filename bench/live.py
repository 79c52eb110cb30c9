"""Times the live board in Chromium: its opening and a drag, alone and beside 50 floor pages."""

import argparse
import json
import random
import threading
import time
from contextlib import suppress
from pathlib import Path
from statistics import median

import psycopg
import shops
from browser import await_paint, chromium
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.support.ui import WebDriverWait
from serving import Site, serving

PAGES = 50
BOOKING_SECONDS = 0.5
DRAGS = 9

# From the release of the pointer until the frame after the message has been painted.
WATCH = """
    window.dragged = null;
    addEventListener("pointerup", ({ timeStamp }) => new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() =>
            setTimeout(() => window.dragged = performance.now() - timeStamp));
    }).observe(document.getElementById("message"), { childList: true }), { once: true });"""


def follow(site: Site, place: str) -> None:
    """Asks what a floor's page would, until the server has gone."""
    seen = "[]"
    with suppress(OSError, ValueError):
        while True:
            _, counts = site.call(f"news?seen={seen}", problem="p", place=place)
            seen = json.dumps(counts, separators=(",", ":"))
            site.call("floor", problem="p", place=place)


def book(site: Site, places: list[str]) -> None:
    draw = random.Random(1)
    with suppress(OSError, ValueError):
        while True:
            steps = site.call("floor", problem="p", place=draw.choice(places))[1]["steps"]
            for step in steps[:1]:
                event = "start" if step["state"] == "planned" else "undo"
                site.call("book", problem="p", event=event, **step)
            time.sleep(BOOKING_SECONDS)


def measure(driver: webdriver.Chrome, site: Site) -> str:
    wait = WebDriverWait(driver, 60, 0.01)
    openings, drags = [], []
    for number in range(DRAGS):
        began = time.monotonic()
        driver.get(site.address(problem="p"))
        wait.until(lambda _: driver.find_elements("css selector", "#sheet text"))
        await_paint(driver)
        openings.append(time.monotonic() - began)
        time.sleep(1)
        points = driver.execute_script(
            """return [...document.querySelectorAll("#sheet text.label")]
                .map((label) => label.getBoundingClientRect()).map(({ x, y }) => [x + 3, y + 7])
                .filter(([x, y]) => x > 400 && x < 1100 && y < 700)"""
        )
        x, y = map(round, points[number * len(points) // DRAGS])
        driver.execute_script(WATCH)
        chain = ActionChains(driver, duration=0)
        pointer = chain.w3c_actions.pointer_action
        pointer.move_to_location(x, y).pointer_down().move_to_location(x + 60, y).pointer_up()
        chain.perform()
        time.sleep(1)
        if "gave way" in driver.find_element("id", "message").text:
            drags.append(driver.execute_script("return window.dragged"))
    return (
        f"opens in {median(openings):.2f} s ({max(openings):.2f} at most);"
        f" {len(drags)} drags take {median(drags):.0f} ms ({max(drags):.0f} at most)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="default: a generated works")
    file = parser.parse_args().file
    with psycopg.connect(autocommit=True) as db:
        document = file.read_text() if file else json.dumps(shops.staffed_works(2000, 1))
        db.execute("SELECT jss_import('p', %s::text)", [document])
        db.execute("UPDATE jss_problems SET origin = coalesce(origin, now())")
        db.execute("SELECT jss_solve('p', time_limit => '3 s')")
        places = [name for (name,) in db.execute("SELECT machine FROM jss_machines")]
    with serving() as site, chromium() as driver:
        print("alone:", measure(driver, site), flush=True)
        for number in range(PAGES):
            place = places[number % len(places)]
            threading.Thread(target=follow, args=(site, place), daemon=True).start()
        threading.Thread(target=book, args=(site, places), daemon=True).start()
        print(f"with {PAGES} floor pages:", measure(driver, site))


if __name__ == "__main__":
    main()
