"""Opening a page in a real browser."""

import shutil
from typing import NamedTuple

import pytest
from playwright.sync_api import sync_playwright

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
needs_a_browser = pytest.mark.skipif(not BROWSER, reason="needs chromium; .ci/run installs it")


class Shown(NamedTuple):
    text: str
    images: int


def shown_page(path):
    """What it shows, once it is seen to work offline, run nothing, and fit a desk and a phone."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        for width in (1200, 375):
            page, events = browser.new_page(viewport={"width": width, "height": 800}), []
            page.on("dialog", events.append)
            page.on(
                "request",
                lambda r, events=events: r.url.startswith(("file:", "data:")) or events.append(r),
            )
            page.goto(path.absolute().as_uri())
            page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
            drawn = page.evaluate("[...document.images].map(i => i.naturalWidth > 0)")
            assert all(drawn)
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert (events, page.locator("script, i").count()) == ([], 0)
            text = page.inner_text("body")
        browser.close()
    return Shown(text, len(drawn))
