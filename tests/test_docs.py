"""Run each page's examples, in order, in an empty folder.

A block whose first line is a comment that names a file is written to that file. A `console`
block's commands must print what it shows, if it shows anything; `pycon` blocks are doctests.
"""

import doctest
import inspect
import re
import shlex

import pytest
from locations import ROOT

import secenv
from secenv import limits
from secenv.cli import app

pytestmark = pytest.mark.slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, cli, write):
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        if file := re.match(r"# (\S+\.(py|toml|csv))\n", block):
            write(file[1], block)
        elif kind == "python":
            exec(block, names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False).failed
            names = test.globs
        elif kind == "console":
            for line, shown in re.findall(
                r"^\$ secenv (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE
            ):
                args = shlex.split(line.replace("configs/", f"{ROOT}/configs/"), comments=True)
                if args[0] == "train" or (
                    args[0] == "suite" and args[1:] and "--steps" not in args
                ):
                    args += ["--steps", 5000]
                run = cli(*args)
                assert run.code == 0, run.err
                assert not shown or doctest.OutputChecker().check_output(shown, run.out, FLAGS), (
                    run.out
                )


def test_the_reference_pages_are_complete():
    import typer

    api, commands = (
        (ROOT / "docs/reference" / name).read_text("utf-8") for name in ("api.md", "cli.md")
    )
    assert [name for name in secenv.__all__ if not re.search(rf"`{name}[`(]", api)] == []
    for name, command in typer.main.get_command(app).commands.items():
        section = commands.partition(f"## {name}\n")[2].partition("\n## ")[0]
        flags = [flag for p in command.params for flag in p.opts if flag.startswith("--")]
        assert section, name
        section += commands.partition("## solve\n")[2].partition("\n## ")[0] * (
            "as for [`solve`]" in section
        )
        assert set(flags) - set(re.findall(r"--[\w-]+", section)) == set(), name


def test_the_stated_limits_are_the_real_ones():
    """Each limit's comment is its row in the table."""
    page = (ROOT / "docs/reference/running.md").read_text("utf-8")
    rows = dict(re.findall(r"^(\w+) = .*  # (.*)$", inspect.getsource(limits), re.MULTILINE))
    assert set(rows) == set(filter(str.isupper, vars(limits)))
    for name, what in rows.items():
        assert f"| {what} | {getattr(limits, name):,} |" in page, name
