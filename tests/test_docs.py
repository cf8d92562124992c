"""Run each page's examples, in order, in an empty folder. docs/contributing.md has the kinds."""

import doctest
import inspect
import re
import shlex
import textwrap

import pytest
import typer
from locations import ROOT

import secenv
from secenv import limits
from secenv.cli import app
from secenv.plugins.registry import Registry

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
COMMANDS = typer.main.get_command(app).commands
QUOTED = [*(ROOT / "examples").glob("*.py"), *(ROOT / "secenv/plugins/templates").glob("*.in")]


def blocks(text):
    for _, kind, block in re.findall(r"^( *)```(\w+)\n(.*?)^\1```", text, re.DOTALL | re.MULTILINE):
        yield kind, textwrap.dedent(block)


def run_console(block, cli):
    for line, shown in re.findall(r"^\$ secenv (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        args = shlex.split(line.replace("configs/", f"{ROOT}/configs/"), comments=True)
        trains = args[0] == "train" or (args[0] == "suite" and not args[1].startswith("--"))
        run = cli(*args, *(["--steps", 5000] if trains else []))
        assert run.code == 0, run.err
        assert not shown or doctest.OutputChecker().check_output(shown, run.out, FLAGS), run.out


def check_flags(block):
    for name, rest in re.findall(r"^secenv (\w+)(.*)", block, re.MULTILINE):
        real = {flag for parameter in COMMANDS[name].params for flag in parameter.opts}
        assert set(re.findall(r"--[\w-]+", rest)) <= real, rest


def check_excerpt(block):
    sources = "".join(path.read_text("utf-8") for path in QUOTED)
    filled = sources.replace("$name", "my-rule").replace("$module", "my_rule")
    assert set(map(str.strip, block.splitlines())) <= set(map(str.strip, filled.splitlines()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_and_links(page, cli, write):
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for target in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]+)', text):
        assert (page.parent / target).exists(), target
    for kind, block in blocks(text):
        if file := re.match(r"# (\S+\.(py|toml|csv))\n", block):
            write(file[1], block)
        elif kind == "python":
            exec(block, names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif kind == "console":
            run_console(block, cli)
        elif kind == "sh":
            check_flags(block)
        else:
            check_excerpt(block)


def test_the_stated_limits_are_the_real_ones():
    """Each limit's comment is its row in the table."""
    page = (ROOT / "docs/reference/limits.md").read_text("utf-8")
    rows = dict(re.findall(r"^(\w+) = .*  # (.*)$", inspect.getsource(limits), re.MULTILINE))
    assert set(rows) == set(filter(str.isupper, vars(limits)))
    for name, what in rows.items():
        assert f"| {what} | {getattr(limits, name):,} |" in page, name


def test_every_shipped_config_is_listed():
    page = (ROOT / "docs/reference/configs.md").read_text("utf-8")
    assert [p.stem for p in (ROOT / "configs").glob("*.toml") if f"`{p.stem}`" not in page] == []


def test_each_built_in_strategy_is_listed_and_names_its_source():
    page = (ROOT / "docs/reference/strategies.md").read_text("utf-8")
    listed = re.findall(r"^\| `([\w-]+)` \|", page.partition("## Writing one")[0], re.MULTILINE)
    assert set(listed) == set(offers := Registry().offers)
    source = re.compile(r"Sun, Zhang\s+and\s+Zhang|\b(19|20)\d\d\)")
    assert [name for name in listed if not source.search(offers[name].factory.__doc__)] == [
        "random"
    ]


def test_the_citation_and_the_notes_are_of_this_version():
    assert f"\nversion: {secenv.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"## To {secenv.__version__}\n" in (ROOT / "docs/upgrading.md").read_text("utf-8")
    wheels = re.findall(r"secretary_env-(.*?)-py3", (ROOT / "docs/index.md").read_text("utf-8"))
    assert set(wheels) == {secenv.__version__}
