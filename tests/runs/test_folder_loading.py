"""What saving costs in a folder that already holds results."""

import json
from pathlib import Path


def test_the_old_results_are_parsed_once(cli, monkeypatch):
    command = ("tournament", "-n", 5, "--episodes", 0, "--out", "run")
    assert cli(*command).code == 0
    old, parsed, loads = Path("run/results.json").read_bytes(), [], json.loads
    monkeypatch.setattr(json, "loads", lambda text, **kw: parsed.append(text) or loads(text, **kw))
    assert cli(*command, "-s", "virtual-plus").code == 0
    assert parsed.count(old) == 1
