"""We never replace or delete a file that we did not write."""

import shutil
from pathlib import Path

import pytest
from locations import STORED

import secenv

pytestmark = pytest.mark.slow

RUN = ("tournament", "c.toml", "--out", "out")


@pytest.fixture(autouse=True)
def _config(write):
    write("c.toml", "episodes = 100\nstrategies = ['one-over-e']\n[problem]\nn = 10\n")


@pytest.fixture
def unlisted_run():
    """A finished run, `run`, from before folders had a list of our files."""
    shutil.unpack_archive(STORED / "run-1.zip")
    return "tournament", "run.toml", "--out", "run"


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_users_figures_are_kept_whatever_their_names(cli, write):
    names = ["2024-ranks.svg", "map-1-europe.png", "leaderboard.png", "sweep.png"]
    mine = [write(f"figures/{name}", "mine") for name in names]
    mine.append(write(".work/tasks/notes.npz", "mine"))
    for flags in ([], ["--overwrite", "--seed", 1]):
        run = cli("tournament", "c.toml", "--out", ".", *flags)
        assert (run.code, "figures/leaderboard.png did not come" in run.err) == (0, True)
        assert [path.read_text() for path in mine] == ["mine"] * 5
    assert Path("figures/leaderboard.svg").exists()


@pytest.mark.parametrize(
    "name", ["results.json", "results.csv", "report.html", ".work/lock", ".secenv-files"]
)
def test_a_folder_in_which_our_names_are_taken_is_refused_even_with_overwrite(cli, write, name):
    mine = write(f"out/{name}", '{"mine": 1}')
    run = cli(*RUN, "--overwrite")
    assert (run.code, run.out, name in run.err) == (2, "", True)
    assert mine.read_text() == '{"mine": 1}'


def test_a_report_from_a_renamed_file_spares_its_neighbours(cli, write):
    write("p/run1.json", (STORED / "results-1.json").read_bytes())
    for name in ("results.csv", "results.md", "results.tex", "report.html"):
        write(f"p/{name}", "mine")
    before = contents("p")
    run = cli("report", "p/run1.json")
    assert (run.code, "--out" in run.err, "0.378683" in run.out) == (2, True, True)
    with pytest.raises(secenv.InputError, match="did not write"):
        secenv.write_report(secenv.Results.load("p/run1.json"), "p", overwrite=True)
    assert contents("p") == before
    assert cli("report", "p/run1.json", "--out", "q").code == 0
    assert "0.378683" in Path("q/report.html").read_text()


def test_a_report_does_not_mix_two_runs_in_one_folder(cli, write):
    assert cli(*RUN).code == 0
    write("out/other.json", (STORED / "results-1.json").read_bytes())
    before = contents("out")
    assert cli("report", "out/other.json").code == 2
    assert contents("out") == before


def test_an_edited_file_is_no_longer_ours(cli):
    assert cli(*RUN).code == 0
    edited = [Path("out/results.tex"), Path("out/figures/ranks.svg")]
    for path in edited:
        path.write_text(path.read_text() + "my note")
    run = cli(*RUN, "--overwrite", "--episodes", 0)
    assert (run.code, "results.tex did not come" in run.err) == (0, True)
    assert all(path.read_text().endswith("my note") for path in edited)
    assert not Path("out/figures/ranks.png").exists()


@pytest.mark.parametrize("length", [0, 5, 900])
@pytest.mark.parametrize("flags", [[], ["--overwrite"]])
def test_damaged_results_are_rebuilt_from_the_saved_work(cli, length, flags):
    assert cli(*RUN).code == 0
    whole = Path("out/results.json").read_bytes()
    Path("out/results.json").write_bytes(whole[:length])
    assert "different run" in cli(*RUN, "--seed", 1).err
    (piece, *_) = Path("out/.work/tasks").iterdir()
    written = piece.stat().st_mtime_ns
    run = cli(*RUN, *flags)
    assert (run.code, "was damaged" in run.err) == (0, True)
    assert Path("out/results.json").read_bytes() == whole
    assert Path("out/results.json.damaged-1").read_bytes() == whole[:length]
    assert piece.stat().st_mtime_ns == written


def test_a_folder_without_a_list_is_rebuilt(cli, unlisted_run, write):
    mine = write("run/figures/map-2-europe.png", "mine")
    Path("run/results.md").unlink()
    page = Path("run/report.html").read_bytes()
    assert cli("report", "run").err == "report: run/report.html\n"
    assert "0.398690" in Path("run/results.md").read_text()
    assert Path("run/.work/replaced/report.html").read_bytes() == page
    assert cli(*unlisted_run, "--episodes", 0, "--overwrite").err == "report: run/report.html\n"
    assert "simulated</th>" not in Path("run/report.html").read_text()
    assert (Path("run/figures/ranks.png").exists(), mine.read_text()) == (False, "mine")


def test_an_edited_figure_in_a_folder_without_a_list_is_kept(cli, unlisted_run):
    edited = Path("run/figures/ranks.svg")
    edited.write_text(edited.read_text().replace("</svg>", "<text>mine</text></svg>"))
    assert "figures/ranks.svg did not come" in cli("report", "run").err
    assert "mine" in edited.read_text()


@pytest.mark.parametrize("state", ["interrupted", "damaged"])
def test_an_unfinished_folder_of_an_earlier_version_is_run_again(cli, unlisted_run, state):
    """Its saved work is of other arrival orders, so none of it may be mixed in."""
    if state == "interrupted":
        shutil.rmtree("run/figures")
        for path in Path("run").glob("re*"):
            path.unlink()
    else:
        Path("run/results.json").write_bytes(Path("run/results.json").read_bytes()[:500])
    assert cli(*unlisted_run).code == 0
    assert secenv.Results.load("run") == secenv.run_tournament("run.toml")


def test_a_finished_folder_of_an_earlier_version_is_kept(cli, unlisted_run):
    before = contents("run")
    run = cli(*unlisted_run)
    assert (run.code, "or version" in run.err, contents("run")) == (2, True, before)


@pytest.mark.parametrize(("kind", "metadata"), [("png", None), ("svg", {"Date": None})])
def test_a_plot_that_only_looks_like_ours_is_kept(cli, kind, metadata):
    from matplotlib.figure import Figure

    Figure(figsize=(7, 4)).savefig(f"mine.{kind}", dpi=130, metadata=metadata)
    before = Path(f"mine.{kind}").read_bytes()
    for strategy in ("aosp", "random"):
        assert cli("explain", "c.toml", strategy, "--plot", f"mine.{kind}").code == 0
    assert Path(f"mine.before.{kind}").read_bytes() == before


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_a_plot_replaces_only_a_plot_of_ours(cli, kind):
    from matplotlib.figure import Figure

    Figure(figsize=(7, 4)).savefig(f"mine.{kind}")
    before = contents(".")
    assert cli("explain", "c.toml", "aosp", "--plot", f"mine.{kind}").code == 2
    assert contents(".") == before
    for strategy in ("aosp", "random"):
        assert cli("explain", "c.toml", strategy, "--plot", f"ours.{kind}").code == 0
