"""Opening a page in a real browser."""

import base64
import re
import shutil
from typing import NamedTuple

import pytest
from playwright.sync_api import sync_playwright

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
needs_a_browser = pytest.mark.skipif(not BROWSER, reason="needs chromium; .ci/run installs it")


class Shown(NamedTuple):
    text: str
    images: int


def smallest_text(source, shown_width):
    """In pixels, of a figure by matplotlib, which draws each text as glyphs of size 100."""
    svg = base64.b64decode(source.partition(",")[2]).decode()
    scales = re.findall(r"<!-- .*? -->\s*<g [^>]*scale\(([\d.]+) -", svg)
    return 100 * min(map(float, scales)) * shown_width / float(re.search(r'width="(.*?)pt', svg)[1])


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
            figures = page.evaluate("[...document.images].map(i => [i.src, i.clientWidth])")
            assert min(smallest_text(*figure) for figure in figures) >= 10
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert (events, page.locator("script, i").count()) == ([], 0)
            text = page.inner_text("body")
        browser.close()
    return Shown(text, len(drawn))
