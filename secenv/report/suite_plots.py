"""The figures of the suite's report."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from secenv.envs.catalogue.skill import LEVELS
from secenv.report.figures import BLUE, add_legend, as_floats, line_styles, name_label, new_figure
from secenv.suite.editions import EDITIONS
from secenv.suite.learning import CHECKPOINTS
from secenv.suite.records import LearnerResult, skill_scores, task_scores

Learners = Sequence[LearnerResult]
_MAPS_A_ROW = 2
_LINE = {"markersize": 3.5, "linewidth": 1.3}
_RADAR_SKILLS = 3  # fewer make a line, not a shape


def overall(learners: Learners, suite: str) -> Figure:
    """A bar for each learner's score, with its interval."""
    ranked = sorted(learners, key=lambda learner: -learner.score)
    figure = new_figure(0.9 + 0.45 * len(ranked))
    axes, rows = figure.subplots(), np.arange(len(ranked))
    scores = np.array([learner.score for learner in ranked])
    ends = as_floats([learner.interval or (None, None) for learner in ranked])
    axes.barh(rows, scores, 0.6, color=BLUE, xerr=np.abs(ends.T - scores), capsize=3)
    axes.set_yticks(rows, [_name(learner) for learner in ranked])
    axes.set(xlim=(0, 1), ylim=(len(ranked) - 0.5, -0.5))
    zero = EDITIONS[suite].floor_words
    axes.set_xlabel(f"score, with its 95% interval\n(0: {zero}, 1: the optimum)")
    return figure


def heat_map(learners: Learners, suite: str) -> Figure:
    """For each learner, the mean score by skill and level."""
    skills, columns = _skills(learners, suite), min(len(learners), _MAPS_A_ROW)
    rows = math.ceil(len(learners) / columns)
    figure = new_figure(rows * (0.8 + 0.22 * len(skills)))
    grid = figure.subplots(rows, columns, squeeze=False, sharey=True)
    for axes, learner in itertools.zip_longest(grid.flat, learners):
        if learner is None:
            axes.set_visible(False)
            continue
        scores = task_scores(learner.runs)
        cells = as_floats([[scores.get(skill + level) for level in LEVELS] for skill in skills])
        axes.imshow(cells, cmap="Blues", vmin=0, vmax=1.15, aspect="auto")
        for (row, column), score in np.ndenumerate(cells):
            text = "" if np.isnan(score) else f"{min(score, 0.99) if score < 1 - 1e-10 else 1:.2f}"
            colour = "white" if score > 0.65 else "black"
            axes.text(column, row, text, ha="center", va="center", color=colour)
        axes.set_xticks(range(len(LEVELS)), LEVELS)
        axes.set_yticks(range(len(skills)), skills)
        axes.set_title(_name(learner))
    return figure


def has_radar(learners: Learners, suite: str) -> bool:
    return len(_skills(learners, suite)) >= _RADAR_SKILLS


def radar(learners: Learners, suite: str) -> Figure:
    """The mean score by skill."""
    skills = _skills(learners, suite)
    angles = np.linspace(0, 2 * np.pi, len(skills), endpoint=False)
    figure = new_figure(3.5 + _legend_height(learners))
    axes: Any = figure.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    handles = []
    for learner, style in zip(learners, line_styles(**_LINE), strict=False):
        means = list(skill_scores(learner.runs, suite).values())
        handles += axes.plot([*angles, angles[0]], [*means, means[0]], clip_on=False, **style)
    axes.set_xticks(angles, skills)
    axes.tick_params("x", pad=12)
    axes.set_yticks([0.25, 0.5, 0.75, 1], ["", "0.5", "", "1"])
    axes.set_ylim(0, 1)
    add_legend(figure, handles, map(_name, learners), "outside lower center")
    return figure


def learning_curves(learners: Learners, suite: str, steps: int) -> Figure:
    """A panel a task: the mean over seeds, in a band from the worst seed to the best."""
    skills, names = _skills(learners, suite), task_scores(learners[0].runs)
    figure = new_figure(0.5 + 1.15 * len(skills) + _legend_height(learners))
    grid = figure.subplots(len(skills), len(LEVELS), squeeze=False, sharey=True)
    xs, handles = np.arange(1, CHECKPOINTS + 1) / CHECKPOINTS, list[Any]()
    for axes, (skill, level) in zip(grid.flat, itertools.product(skills, LEVELS), strict=True):
        if skill + level not in names:
            axes.set_visible(False)
            continue
        handles = []
        for learner, style in zip(learners, line_styles(**_LINE), strict=False):
            runs = [run for run in learner.runs if run.task == skill + level]
            curves = np.array([run.curve or [0] * CHECKPOINTS for run in runs]).clip(0)
            handles += axes.plot(xs, curves.mean(axis=0), markevery=(4, 5), **style)
            low, high = curves.min(axis=0), curves.max(axis=0)
            axes.fill_between(xs, low, high, color=style["color"], alpha=0.15, linewidth=0)
        axes.set_title(skill + level, pad=2)
        axes.set(xlim=(0, 1.03), ylim=(-0.05, 1.05), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params(labelleft=True)
    figure.supxlabel(f"fraction of the budget of {steps:,} steps")
    figure.supylabel("score")
    add_legend(figure, handles, map(_name, learners), "outside upper center")
    return figure


def _skills(learners: Learners, suite: str) -> list[str]:
    return list(skill_scores(learners[0].runs, suite))


def _legend_height(learners: Learners) -> float:
    return 0.35 * math.ceil(len(learners) / 2)


def _name(learner: LearnerResult) -> str:
    simulated = any(run.simulated for run in learner.runs)
    return name_label(learner.name) + ("\n(simulated)" if simulated else "")
