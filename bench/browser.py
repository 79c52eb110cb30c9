"""Chromium without a window, the size of a small laptop's screen."""

from collections.abc import Iterator
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

SCREEN = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}


@contextmanager
def chromium() -> Iterator[webdriver.Chrome]:
    options = webdriver.ChromeOptions()
    for argument in ("--headless=new", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", SCREEN)
        yield driver


def await_paint(driver: webdriver.Chrome) -> None:
    driver.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
