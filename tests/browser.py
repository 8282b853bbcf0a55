"""Headless Chromium, for pages that are files. It can reach no host."""

import json
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

FLAGS = [
    "--headless",
    "--no-sandbox",  # Chromium's own cannot start as root, or in most containers
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--remote-debugging-pipe",
]


class Browser:
    def __init__(self):
        # Given no path, Selenium would try to download a driver.
        path = shutil.which("chromedriver")
        assert path, "the packages chromium and chromium-driver are not installed"
        options = webdriver.ChromeOptions()
        for flag in FLAGS:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(service=Service(path), options=options)

    def close(self):
        self.driver.quit()

    def open(self, path, width=1280, height=900, scheme="light"):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
        self.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
            "features": [{"name": "prefers-color-scheme", "value": scheme}]})
        self.driver.get(path.as_uri())

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def each(self, selector, expression):
        """The value of a JavaScript expression for each element `e` that matches."""
        return self.run(
            f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})", selector)

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.each(selector, "e.innerText")]

    def text(self, selector):
        (only,) = self.texts(selector)
        return only

    def find(self, selector, start=""):
        """The first element that matches and whose text starts so, scrolled into view."""
        index = next(i for i, text in enumerate(self.texts(selector)) if text.startswith(start))
        element = self.driver.find_elements(By.CSS_SELECTOR, selector)[index]
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def click(self, selector, start=""):
        self.find(selector, start).click()

    def hover(self, selector, start=""):
        element = self.find(selector, start)
        webdriver.ActionChains(self.driver, duration=0).move_to_element(element).perform()

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def messages(self):
        """What the console has shown since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        """The URLs asked for since the last call, but for those that hold their own data."""
        events = [json.loads(each["message"])["message"]
                  for each in self.driver.get_log("performance")]
        urls = [event["params"]["request"]["url"] for event in events
                if event["method"] == "Network.requestWillBeSent"]
        return [url for url in urls if not url.startswith("data:")]
