"""The built site. `make docs` runs the notebook and checks the links, so this build does not."""

import html
import re
import subprocess
import sys

import pytest
import typer
from browser import BROWSER, needs_a_browser
from locations import ROOT
from playwright.sync_api import sync_playwright

import secenv
import secenv.learn
from secenv.cli import app

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("build") / "site"
    command = [sys.executable, "-m", "sphinx", "-q", "-D", "nb_execution_mode=off"]
    subprocess.run([*command, ROOT / "docs", folder], check=True)
    return folder


def test_the_reference_has_every_public_name_and_no_other(site):
    page = (site / "reference/api.html").read_text("utf-8")
    shown = set(re.findall(r'id="secenv\.(?:suite\.|learn\.)?(\w+)"', page))
    public = {*secenv.__all__, *secenv.suite.__all__, *secenv.learn.__all__}
    assert shown == public - {"suite", "__version__"}
    assert ('id="secenv.Results.to_csv"' in page, "main_grids" in page) == (True, False)


def test_no_docstring_is_misread(site):
    """Sphinx takes a property's words before a colon for a type, and "Q." for a list's mark."""
    page = (site / "reference/api.html").read_text("utf-8")
    assert re.findall(r">Type<|<ol |Alias for field", page) == []


def test_the_reference_has_every_flag(site):
    page = (site / "reference/cli.html").read_text("utf-8")
    for name, command in typer.main.get_command(app).commands.items():
        section = page.partition(f'id="secenv-{name}"')[2].partition("</section>")[0]
        shown = set(re.findall(r"--[\w-]+", html.unescape(section)))
        flags = {flag for p in command.params for flag in p.opts if flag.startswith("--")}
        assert flags <= shown, name


@needs_a_browser
def test_every_page_fits_a_phone(site):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page, widths = browser.new_page(viewport={"width": 375, "height": 800}), {}
        for path in site.rglob("*.html"):
            page.goto(path.as_uri())
            widths[path.name] = page.evaluate("document.documentElement.scrollWidth")
        browser.close()
    assert len(widths) > 25
    assert {name: width for name, width in widths.items() if width > 375} == {}
