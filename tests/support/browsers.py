"""Debian's Chromium, driven by Playwright. It can resolve no name but to loopback."""

import base64
import io
import shutil
from contextlib import contextmanager

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support.processes import eventually, need

PHONE, TABLET, LAPTOP = (390, 844), (1024, 768), (1366, 860)
PLAIN_HOST = "stage.local"
"""Unlike 127.0.0.1, a browser does not treat it as secure."""


@contextmanager
def chromium():
    need("chromium")
    rules = (
        f"MAP {PLAIN_HOST} 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=[f"--host-resolver-rules={rules}", "--no-proxy-server", "--disable-gpu"],
        )
        yield browser
        browser.close()


def with_query(link, **query):
    pairs = "&".join(f"{name}={value}" for name, value in query.items())
    return f"{link}{'&' if '?' in link else '?'}{pairs}" if query else link


class Tab:
    """A page on a device of its own, with a touch screen."""

    def __init__(self, browser, size=TABLET, ratio=1):
        self._context = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            device_scale_factor=ratio,
            has_touch=True,
            ignore_https_errors=True,  # the tests sign their own certificates
        )
        self._context.set_default_timeout(20_000)
        self.page, self.faults = self._context.new_page(), []
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self._devtools = self._context.new_cdp_session(self.page)

    def open(self, link, **query):
        self.page.goto(with_query(link, **query))
        return self

    def close(self):
        self._context.close()

    def ask(self, expression):
        """With `session` and `screen` at hand."""
        code = f"(() => {{ const {{session, screen}} = scoresync; return {expression}; }})()"
        return self.page.evaluate(code)

    def until(self, expression, seconds=20):
        return eventually(lambda: self.ask(expression), seconds)

    def ready(self):
        self.until("screen.isWhole && session.link.health === 'good'")
        return self

    def says(self, words, where="#toast"):
        return eventually(
            lambda: self.page.is_visible(where) and words in self.page.inner_text(where)
        )

    @property
    def picture(self):
        """The score without the controls, indexed by y and then x."""
        address = self.ask("document.getElementById('score').toDataURL()")
        image = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))
        return np.asarray(image.convert("RGB")).astype(int)

    def touch(self, *paths):
        """One finger for each path of points, all down at once."""
        for step, points in enumerate(zip(*paths, strict=True)):
            fingers = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(points)]
            self._touch("touchMove" if step else "touchStart", fingers)
        self._touch("touchEnd", [])

    def _touch(self, kind, fingers):
        self._devtools.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})


def line(start, end, points=6):
    return np.linspace(start, end, points).tolist()
