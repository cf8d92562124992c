"""Problems, solutions and explanations as HTML, which a notebook shows."""

import base64
import functools
import html

from secenv._support.grids import Grid, to_html
from secenv.games import game_of
from secenv.games.rules import short_rules
from secenv.problem import Problem
from secenv.report.explanation import explanation_lines
from secenv.report.screen import Parts
from secenv.report.solution import solution_parts
from secenv.scoring.maps import hire_map
from secenv.theory.regret import Explanation
from secenv.theory.solver import Solution

_MORE = "This is only part of the rule; its .policy has all of it."


@functools.singledispatch
def as_html(thing: object) -> str:
    raise TypeError(f"there is no view of a {type(thing).__name__}")


@as_html.register
def _problem(problem: Problem) -> str:
    return _paragraphs([str(problem), short_rules(game_of(problem))])


@as_html.register
def _solution(solution: Solution) -> str:
    return _paragraphs(solution_parts(solution, None, in_full=False, more=_MORE))


@as_html.register
def _explanation(report: Explanation) -> str:
    from secenv.report.figures import encoded, styled
    from secenv.report.map_plot import draw_hire_map

    picture = hire_map(report.problem, report)
    with styled():
        png = base64.b64encode(encoded(draw_hire_map(picture, "The policy"), "png")).decode()
    return _paragraphs([str(report.problem), *explanation_lines(report, picture)]) + (
        '<img alt="Where the policy hires, and what that loses" width="460" '
        f'style="max-width:100%" src="data:image/png;base64,{png}">'
    )


def _paragraphs(parts: Parts) -> str:
    return "".join(
        to_html(part) if isinstance(part, Grid) else f"<p>{html.escape(part)}</p>"
        for part in parts
        if part
    )
