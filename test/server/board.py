"""The report's page in a browser, as a planner sees and handles it."""

import base64
import csv
import io
import json
import subprocess

from browser import await_paint
from conftest import eventually
from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin


class Board:
    def __init__(self, driver, folder):
        self.driver, self.folder = driver, folder
        downloads = {"behavior": "allow", "downloadPath": str(folder)}
        driver.execute_cdp_cmd("Browser.setDownloadBehavior", downloads)

    def open(self, db, run, **options):
        path = self.folder / "report.html"
        path.write_text(db.value("SELECT jss_report(%s, %s)", run, json.dumps(options)), "utf-8")
        self.driver.get(path.as_uri())
        return self

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def gather(self, selector, expression):
        """Of each element `e` that is on the screen."""
        await_paint(self.driver)
        return self.driver.execute_script(
            f"""return [...document.querySelectorAll(arguments[0])]
                .filter((e) => e.getClientRects().length).map((e) => {expression})""",
            selector,
        )

    def texts(self, selector):
        texts = self.gather(selector, "e.innerText || e.textContent")
        return [" ".join(text.split()) for text in texts]

    def rows(self):
        rows = self.gather("tbody tr", "[...e.cells].map((cell) => cell.innerText)")
        return [[" ".join(cell.split()) for cell in row] for row in rows]

    def count_shapes(self, selector):
        return sum(
            self.gather(f"#sheet path{selector}", "e.getAttribute('d').split('M').length - 1")
        )

    def places(self, label):
        """Points on the bars with this label, from left to right."""
        boxes = self.gather("#sheet text", "[e.textContent, e.getBoundingClientRect()]")
        return sorted(
            (round(box["x"] + 3), round(box["y"] + 7)) for text, box in boxes if text == label
        )

    def click(self, selector, text=None):
        """Of several, the first whose text begins so."""
        elements = self.driver.find_elements("css selector", selector)
        next(e for e in elements if text is None or e.text.startswith(text)).click()

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def point(self, start, end=None, clicks=False):
        """Moves the pointer there, or drags it from there."""
        chain = ActionChains(self.driver, duration=0)
        pointer = chain.w3c_actions.pointer_action
        pointer.move_to_location(*start)
        if end or clicks:
            pointer.pointer_down().move_to_location(*(end or start)).pointer_up()
        chain.perform()

    def wheel(self, point, right, down):
        origin = ScrollOrigin.from_viewport(*point)
        ActionChains(self.driver, duration=0).scroll_from_origin(origin, right, down).perform()

    def download(self, separator=","):
        self.click("section:not([hidden]) .tools > button")
        (path,) = eventually(lambda: list(self.folder.glob("*.csv")), "the download")
        text = path.read_bytes().decode("utf-8-sig")
        path.unlink()
        return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))

    def print(self):
        """The text of each page."""
        pdf = self.driver.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
        text = subprocess.check_output(
            ["pdftotext", "-layout", "-", "-"], input=base64.b64decode(pdf)
        )
        return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]
