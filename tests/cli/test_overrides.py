"""Flags over a config, and whom a fault is blamed on."""

import warnings

import pytest

from secenv import Problem, SecenvNote
from secenv.config.loading import load_config

SIZES = {"queue_sizes": [30, 70]}
WEIGHTS = {"weights": [3, 2, 1]}


def problems(config, **flags):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SecenvNote)
        return load_config(config, flags).problems


@pytest.mark.parametrize(
    ("config", "flags", "problem"),
    [
        ("weighted", {"payoffs": [0, 1]}, Problem(60, 3, 2, payoffs=[0, 1])),
        ("PaperHard", {"payoffs": [0, 1]}, Problem(60, 3, 2, payoffs=[0, 1])),
        ("weighted", {"best": 2}, Problem(60, 3, 2, 2)),
        ("weighted", {"values": [1, 2]}, Problem(60, 3, 2, values=[1, 2])),
        ("postdoc", {"weights": [2, 1]}, Problem(100, weights=[2, 1])),
        ("q2j2k2", WEIGHTS, Problem(100, 2, 2, **WEIGHTS)),
        ("multi-secretary", {"best": 2}, Problem(100, 1, 30, 2)),
        ("multi-secretary", {"values": [1, 2]}, Problem(100, 1, 30, values=[1, 2])),
        ("ValuesEasy", {"values": [1, 2]}, Problem(20, values=[1, 2])),
        ("q2j2k2", {"quotas": [1, 1, 1]}, Problem(100, best=2, quotas=[1, 1, 1])),
        ("q2j2k2", {"queue_sizes": [3, 4, 5]}, Problem(12, 3, 2, 2, queue_sizes=[3, 4, 5])),
        ("exclusive", {"hires": 2}, Problem(100, 2, 2, **SIZES, **WEIGHTS)),
        ("exclusive", {"queues": 4}, Problem(100, 4, 3, **WEIGHTS)),
        ("QuotasEasy", {"queues": 4}, Problem(100, 4, 3, **WEIGHTS)),
        ("exclusive", {"candidates": 50}, Problem(50, quotas=[1, 2], **WEIGHTS)),
        ("fractional", {"candidates": 50}, Problem(50, 1, 2, 3)),
        ("sweep-best", WEIGHTS, Problem(10_000, **WEIGHTS)),
        ("sweep-queues", {"quotas": [1, 2]}, Problem(1200, best=2, quotas=[1, 2])),
    ],
)
def test_a_flag_replaces_what_it_contradicts(config, flags, problem):
    assert problems(config, **flags) == [problem]


@pytest.mark.parametrize(
    ("config", "flags", "problem"),
    [
        ("weighted", {"best": 3}, Problem(60, 3, 2, **WEIGHTS)),
        ("postdoc", {"weights": [0, 1]}, Problem(100, payoffs=[0, 1])),
        ("exclusive", {"hires": 3}, Problem(100, quotas=[1, 2], **SIZES, **WEIGHTS)),
        (
            "multi-secretary",
            {"values": [8, 7, 6, 5]},
            Problem(100, 1, 30, values=[8, 7, 6, 5], odds=[1, 2, 3, 4]),
        ),
    ],
)
def test_what_agrees_with_a_flag_stays(config, flags, problem):
    assert problems(config, **flags) == [problem]


def test_a_loss_that_the_flag_does_not_spell_out_is_noted(cli):
    assert "--hires does not fit the config's quotas" in cli("solve", "exclusive", "-J2").err
    run = cli("solve", "weighted", "--payoffs", "0,1")
    assert (run.code, run.err) == (0, "")


def test_flags_that_contradict_each_other_are_refused(cli):
    assert cli("solve", "weighted", "--payoffs", "0,1", "-K3").code == 2


@pytest.mark.parametrize(
    ("lines", "flags", "words"),
    [
        ('n = "20"', [], "in [problem], candidates"),
        ('n = "20"\n[sweep]\nK = [1, 2]', [], "in [problem], candidates"),
        ("n = 5\nweights = [1, 2]\n[sweep]\nJ = [1, 2]", [], "in [problem], weights"),
        ("n = 5\nvalues = 'gone.csv'\n[sweep]\nJ = [1, 2]", [], "in [problem], values file"),
        ("n = 5\n[sweep]\nK = [6, 1]", [], "in [sweep] at best = 6"),
        ("n = 5\n[sweep]\nvalues = ['gone.csv']", [], "in [sweep] at values"),
        ("K = 3\n[sweep]\nn = [2, 9]", [], "in [sweep] at candidates = 2"),
        ("n = 5\n[sweep]\nK = [1, 2]", ["-J0"], "with --hires, hires"),
    ],
)
def test_a_fault_is_blamed_on_where_it_was_written(cli, write, lines, flags, words):
    assert words in cli("tournament", write("c.toml", f"[problem]\n{lines}"), *flags).err
