"""Drawing a game. Only what the interviewers know is shown, until the game is over."""

import math
import sys
from typing import Any

import numpy as np

from secenv._support.checks import require_choice
from secenv.envs.batch import GameBatch

_MODES = ["ansi", "rgb_array", "human"]
METADATA: dict[str, Any] = {"render_modes": _MODES, "render_fps": 10}
_COLUMNS, _ROWS, _CELL = 60, 24, 8
_COLOURS = {" ": (255,) * 3, ".": (225,) * 3, "-": (140,) * 3}
_COLOURS |= {"?": (230, 159, 0), "H": (0, 114, 178)}


def checked_mode(mode: str | None) -> str | None:
    return require_choice("render_mode", mode, _MODES) if mode else mode


def render(games: GameBatch, game: int, mode: str | None) -> str | np.ndarray | None:
    if mode == "rgb_array":
        cells = np.array([[_COLOURS[mark] for mark in lane] for lane in _lanes(games, game)])
        frame = cells.astype(np.uint8).repeat(3 * _CELL, axis=0).repeat(_CELL, axis=1)
        frame[:: 3 * _CELL] = frame[:, ::_CELL] = 255
        return frame
    if mode == "human":
        sys.stdout.write(_text(games, game) + "\n")
    return _text(games, game) if mode == "ansi" else None


def _text(games: GameBatch, game: int) -> str:
    queue, position, hired, rank = games.state.views[game].item()
    words = games.game.words
    if games.state.over[game]:
        outcome = games.outcome_info(game)
        hires = outcome[games.hires_key][: games.state.hires.total[game]]
        listed = ", ".join(f"{hire:.10g}" for hire in hires)
        status = f"over: hired {words.truth}s [{listed}], ratio {outcome['ratio']:.4g}"
    else:
        worse = " or worse" if 0 < games.observer.max_rank < rank else ""
        seen = words.seen.format(f"{games.view_info(game)[words.reading]:.10g}{worse}")
        status = f"queue {queue}, position {position}: {seen}, {hired} hired"
    lanes = [f"queue {q:<2} {lane}" for q, lane in enumerate(_lanes(games, game), 1)]
    return "\n".join([*lanes, status, ""])


def _lanes(games: GameBatch, game: int) -> list[str]:
    """A line for each of the first queues: - passed, H hired, ? being interviewed, . to come."""
    lengths = games.problem.lengths[:_ROWS]
    longest = max(games.problem.lengths)
    columns = min(_COLUMNS, longest)

    def cells(positions: int) -> int:
        return math.ceil(positions * columns / longest)

    view, hires = games.state.views[game], games.state.hires
    now_queue, now_position = view["queue"], view["position"]
    lanes = []
    for q, length in enumerate(lengths, 1):
        passed = min(length, now_position if q <= now_queue else now_position - 1)
        lanes.append(list(("-" * cells(passed)).ljust(cells(length), ".").ljust(columns)))
    queue, position = games.problem.schedule()
    marks = [(queue[t], position[t], "H") for t in hires.interviews[game, : hires.total[game]]]
    if not games.state.over[game]:
        marks.append((now_queue, now_position, "?"))
    for q, i, mark in marks:
        if q <= len(lanes):
            lanes[q - 1][cells(i) - 1] = mark
    return ["".join(lane) for lane in lanes]
