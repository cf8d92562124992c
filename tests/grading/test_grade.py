"""Grading logs. A die's prices, with three throws, are 4.25, 3.5 and 0."""

import csv
import io
import json
import sys
import warnings
from pathlib import Path

import gymnasium as gym
import histories
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from locations import STORED
from scipy import stats

import secenv
from secenv import InputError, Problem, grade
from secenv.grading.appending import LogFile

DIE = Problem(3, values=range(1, 7))
DIE_FLAGS = ["-n", 3, "--values", "1,2,3,4,5,6"]
LOG = """player,episode,value,action
ann,1,6,pass
ann,1,2,hire
bob,1,5,hire
ann,2,4,pass
ann,2,3,pass
ann,2,1,hire
"""
ROWS = list(csv.DictReader(io.StringIO(LOG)))


def figures(grades):
    return [
        (p.name, p.episodes, p.decisions, p.loss, p.too_eager, p.too_picky) for p in grades.players
    ]


def test_a_log_by_hand(write):
    bob, ann = (grades := grade(DIE, write("log.csv", LOG))).players
    assert (ann.name, ann.episodes, ann.decisions, ann.loss) == ("ann", 2, 5, 3.25 / 2)
    assert [ann.gap, ann.too_eager, ann.too_picky] == pytest.approx(
        np.array([3.25, 1.5, 1.75]) / 2 / DIE.perfect
    )
    assert ann.share == pytest.approx(1 - ann.loss / secenv.solve(DIE).value)
    assert [(m.line, m.action, m.loss) for m in ann.mistakes] == [
        (2, "pass", 1.75),
        (3, "hire", 1.5),
    ]
    assert (bob.loss, bob.share, bob.interval[0], bob.interval[1] > 0.5) == (0, 1, 0, True)
    assert grades["ann"] is ann


@pytest.mark.parametrize(("game", "seed"), [(g, s) for g in histories.GAMES for s in range(6)])
def test_a_log_of_the_environment_has_the_losses_that_it_gave(game, seed):
    problem, rng = histories.random_problem(game, seed), np.random.default_rng(seed)
    options = {} if problem.values else {"max_rank": 5}
    env = gym.make("secenv:Secretary-v0", problem=problem, grade=True, **options).unwrapped
    rows, losses, hires = [], [], env._batch.state.hires.total
    for episode in range(40):
        (_, info), over = env.reset(seed=episode), False
        while not over:
            row, before = info | {"episode": episode, "action": rng.random() < 0.3}, hires.item()
            _, _, over, _, info = env.step(int(row["action"]))
            rows.append(row | {"accepted": hires.item() > before})
        losses.append(info["loss"])
    bare = [{k: v for k, v in row.items() if k not in ("queue", "position")} for row in rows]
    for log in (rows, bare, [rows[k] for k in rng.permutation(len(rows))]):
        (player,) = grade(problem, log).players
        assert (player.episodes, player.ungraded) == (40, 0)
        assert player.loss == pytest.approx(np.mean(losses), abs=1e-12)
    assert player.hire_map.too_eager == pytest.approx(player.too_eager, abs=1e-12)


def test_every_form_of_a_log_gives_the_same(write):
    book = openpyxl.Workbook()
    book.create_sheet("Games").append(["My games"])
    for row in [
        list(ROWS[0]),
        *([r["player"], r["episode"], int(r["value"]), r["action"]] for r in ROWS),
    ]:
        book["Games"].append(row)
    book.save("log.xlsx")
    spoken = LOG.replace("hire", " Yes").replace("pass", "REJECT").replace("value", " Value ")
    lines = "".join(json.dumps(row | {"action": row["action"] == "hire"}) + "\n" for row in ROWS)
    sources = [
        *("log.xlsx:Games", pd.read_csv(io.StringIO(LOG)), pl.read_csv(io.StringIO(LOG))),
        *(write("a.jsonl", lines), write("b.json", json.dumps(ROWS, indent=1)), iter(ROWS)),
        write("c.csv", "\ufeffExported today\r\n\r\n" + spoken.replace(",", ";") + ";;;\n"),
        write("d.csv", LOG.replace(",", "\t").encode("utf-16")),
        write(
            "e.csv", LOG.replace("bob,", LOG.splitlines()[0] + "\nbob,").replace(",6,", ',"$6.00",')
        ),
    ]
    with warnings.catch_warnings(action="error"):
        for source in sources:
            assert figures(grade(DIE, source)) == figures(grade(DIE, ROWS)), source


def test_a_name_typed_otherwise_and_a_total_row_change_nothing(write):
    log = write("log.csv", LOG.replace("ann,1,2", "Ann,1,2") + "Total,,21,\n")
    with pytest.warns(secenv.SecenvNote) as notes:
        assert figures(grade(DIE, log)) == figures(grade(DIE, ROWS))
    assert [str(note.message) for note in notes] == [
        "log.csv: left out, as no decision: line 8",
        "log.csv: 'Ann' is taken for the same player as 'ann'",
    ]


def test_what_would_be_misread_in_silence_is_read_or_told():
    frame = pd.DataFrame(ROWS)
    assert figures(grade(DIE, frame.set_index(["player", "episode"]))) == figures(grade(DIE, ROWS))
    with pytest.raises(InputError, match="line 2: its player is missing"):
        grade(DIE, frame.assign(player=["a", None, *"bbbb"]).convert_dtypes())
    with pytest.warns(secenv.SecenvNote, match="no player and no position; if one of who is"):
        grade(DIE, [{"who": "a", "hired": 0, "episode": 1, "value": 6, "action": 1}])
    with pytest.warns(secenv.SecenvWarning, match="far outside the problem's, 1 to 6"):
        grade(DIE, [{"episode": 1, "value": 600, "action": 1}])
    assert grade(Problem(1), [{"episode": 1, "rank": "1st", "action": 1}]).players[0].loss == 0


def test_two_problems_of_one_name_do_not_share_a_log():
    first, second = (Problem(5, values=[0, *range(k, k + 6), 99]) for k in (1, 90))
    row = {"queue": 1, "position": 1, "value": 99, "action": "hire", "accepted": "yes"}
    LogFile(Path("log.csv"), first).append("me", [row])
    assert str(first) == str(second)
    with pytest.raises(InputError, match="another problem"):
        LogFile(Path("log.csv"), second)


def test_a_long_log_is_graded_as_its_parts_are(write):
    rows = [row | {"episode": f"{k}-{row['episode']}"} for k in range(3000) for row in ROWS]
    text = "\n".join(",".join(row.values()) for row in rows)
    ann = grade(DIE, write("log.csv", f"{LOG.splitlines()[0]}\n{text}\nann,x,5,pass\nann,x,6,1"))[
        "ann"
    ]
    assert (ann.episodes, ann.loss) == (6001, pytest.approx((3000 * 3.25 + 0.75) / 6001))
    with pytest.raises(InputError, match="line 18002: its action"):
        grade(DIE, write("log.csv", f"{LOG.splitlines()[0]}\n{text}\nann,x,5,?"))


def test_lines_are_counted_through_cells_that_span_several(write):
    log = write("log.csv", 'episode,note,value,action\n1,"a\nb",1,pass\n\n1,,1,hire\n')
    assert grade(DIE, log).players[0].mistakes[0].line == 5


def test_a_value_that_is_not_listed_is_judged_against_the_price():
    assert grade(DIE, [{"episode": 1, "value": 4.2, "action": 1}]).players[0].loss == pytest.approx(
        0.05
    )
    highest = Problem(3, values=stats.uniform(), best=1)
    rows = [{"episode": 1, "value": v, "action": 0} for v in (0.2, 0.40002, 0.40001)]
    assert grade(highest, rows).players[0].loss == 0  # the last is close, but is beaten


def test_what_is_unfinished_or_left_out_is_counted_and_told():
    with pytest.warns(secenv.SecenvNote, match="Unfinished episodes, which are left out: 1"):
        ann = grade(DIE, ROWS[:-1])["ann"]
    assert (ann.episodes, ann.unfinished, ann.loss) == (1, 1, 3.25)
    rows = [(1, 1, 0), (1, 9, 1), (2, 1, 0)]
    log = [{"episode": e, "position": i, "rank": 1, "action": a} for e, i, a in rows]
    with pytest.warns(secenv.SecenvNote, match="were passes, and were not graded: 16"):
        assert grade(Problem(10), log).players[0].episodes == 2


def test_ten_episodes_without_a_mistake_do_not_prove_perfection():
    rows = [{"episode": e, "value": 6, "action": "hire"} for e in range(10)]
    low, high = grade(DIE, rows).players[0].interval
    assert (low, 0.1 < high < 0.5) == (0, True)


@pytest.mark.parametrize(
    ("problem", "text", "words"),
    [
        (Problem(5), "rank,action\n1,pass\n3,pass", "line 3: rank 3 cannot come at position 2"),
        (Problem(5), "rank,action\n0,pass", "line 2: rank 0 cannot"),
        (Problem(5), "rank,action\n1,hire\n1,hire", "line 3: it comes after the quota"),
        (Problem(1), "rank,action\n1,pass\n1,pass", "line 3: it comes after the last"),
        (Problem(5), "rank,action\n1,maybe", "line 2: its action is 'maybe'; write hire or pass"),
        (Problem(5), "rank,action\n1,", "line 2: its action is ''"),
        (Problem(5), "rank,action\n,pass", "line 2: its rank is missing"),
        (Problem(5), "rank,action\nbest,pass", "line 2: 'best' is not a number"),
        (Problem(5), "value,action\n1,pass", "no column called rank"),
        (Problem(5), "rank,choice\n1,pass", "no column called action"),
        (Problem(5), "rank,action,action\n1,pass,pass", "two columns are called action"),
        (Problem(5), "rank,action\n1,pass,3", "line 2 has 4 cells"),
        (Problem(5), "position,rank,action\n0,1,pass", "line 2: its position is 0.*from 1 to 5"),
        (Problem(5), "position,rank,action\n2,1,pass\n2,1,pass", "line 3: .*twice"),
        (Problem(5), "rank,action,accepted\n1,hire,no", "line 2: in this problem no offer is"),
        (Problem(3, count=(1, 0, 0)), "rank,action\n1,0\n1,0", "line 3: it comes after the last"),
        (Problem(5, 2), "queue,position,rank,action\n2,3,1,pass", "queue 2 has no position 3"),
        (Problem(6, 2), "position,rank,action\n2,1,pass", "its position should be 1"),
        (Problem(6, quotas=(1, 1)), "queue,position,rank,action\n1,1,1,1\n1,2,1,1", "line 3"),
        (Problem(3, values=(1, 2), markets=[(1, 0), (0, 1)]), "value,action\n1,0\n2,0", "line 3"),
        (Problem(3, values=(1, 2), best=1), "position,value,action\n2,1,0", "log every interview"),
    ],
)
def test_an_impossible_row_is_refused_with_its_line(problem, text, words, write):
    header, *rows = text.split("\n")
    write("log.csv", "\n".join([f"episode,{header}", *(f"7,{row}" for row in rows)]))
    with pytest.raises(InputError, match=f"^log.csv: .*{words}"):
        grade(problem, "log.csv")


def test_a_stored_log_and_its_grades_open_whole():
    stored = secenv.Grades.load(STORED / "grades-1.json")
    assert grade(stored.problem, STORED / "log-1.csv")["you"].loss == pytest.approx(
        stored["you"].loss
    )
    assert json.loads(stored.to_json()) == json.loads((STORED / "grades-1.json").read_text())


@pytest.mark.slow
def test_the_command_in_each_format_keeps_names_as_text(cli, write):
    name = "=<script>[red]\x1b"
    write("log.csv", LOG.replace("ann", name))
    run = cli("grade", "log.csv", *DIE_FLAGS, "--out", "out")
    assert (run.code, "=<script>[red]\\x1b" in run.out, "\x1b" in run.out) == (0, True, False)
    assert "<script>" not in Path("out/report.html").read_text()
    assert "\n'=<script>" in cli("grade", "log.csv", *DIE_FLAGS, "--format", "csv").out
    players = json.loads(cli("grade", "log.csv", *DIE_FLAGS, "--json").out)["players"]
    assert (players[1]["name"], players[1]["mistakes"][0]["line"]) == (name, 2)
    assert cli("report", "out").out == run.out
    write("log.csv", LOG)
    assert "add --overwrite" in cli("grade", "log.csv", *DIE_FLAGS, "--out", "out").err
    assert "different run" in cli("tournament", "classic", "--out", "out").err


@pytest.mark.parametrize("file", ["games.csv", "games.jsonl"])
def test_play_tells_what_each_mistake_cost_and_adds_to_a_log(file, cli, write, monkeypatch):
    write("die.toml", "[problem]\nn = 3\nvalues = [1, 2, 3, 4, 5, 6]\nacceptance = 0.5\n")
    told = []
    for seed, typed in enumerate(["\n\n\n", "h\nh\nh\n", "q\n"]):
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        told.append(cli("play", "die.toml", "--seed", seed, "--log", file, "--player", "=me").out)
    (you,) = json.loads(cli("grade", "die.toml", file, "--json").out)["players"]
    assert (you["name"], you["episodes"], you["unfinished"]) == ("=me", 2, 0)
    for mistake in you["mistakes"]:
        assert f"You {mistake['text']}, which cost {mistake['loss']:.3g}." in "".join(told)
    assert you["mistakes"]
    assert "played on another problem" in cli("grade", "die.toml", file, "--cost", 1).err
    before = Path(file).read_bytes()
    assert "choose another --log" in cli("play", "classic", "--log", file).err
    assert "choose another --log" in cli("play", "die.toml", "--log", write("mine.csv", LOG)).err
    assert (Path(file).read_bytes(), Path("mine.csv").read_text()) == (before, LOG)
