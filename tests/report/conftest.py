"""A real headless Chromium, which opens pages as files."""
import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service


class Browser:
    def __init__(self, folder):
        self.downloads = folder
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                     "disable-component-update", "disable-sync", "disable-dev-shm-usage", "window-size=1100,900"):
            options.add_argument("--" + flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.add_experimental_option("prefs", {"download.default_directory": str(folder)})
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.run = self.driver.execute_script

    def load(self, page):
        """Returns what the console said, and what was requested besides the page and the data inside it."""
        self.driver.get("about:blank")
        self.driver.get_log("performance")
        self.driver.get(page.as_uri())
        events = [json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")]
        urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
        return self.console(), [url for url in urls if url != self.driver.current_url and not url.startswith("data:")]

    def console(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def open(self, page):
        assert self.load(page) == ([], [])

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(element => element.textContent)"
        return [text.replace("\u200b", "") for text in self.run(script, selector)]

    def figures(self):
        return self.run("return [...document.querySelectorAll('figure')].map(figure => figure.id)")


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.fail("these tests need chromium and chromedriver on PATH; `tools/setup test` installs them")
    opened = Browser(tmp_path_factory.mktemp("downloads"))
    yield opened
    opened.driver.quit()
