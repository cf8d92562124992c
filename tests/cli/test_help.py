"""A newcomer can read every command's help."""

import re

import pytest
import typer

from secenv.cli import app

COMMANDS = typer.main.get_command(app).commands


def is_plain_prose(text):
    """Whole sentences, without the paper's letters for its counts."""
    first_sentence = re.split(r"\.\s", text)[0]
    return (
        bool(re.fullmatch(r"[A-Z][a-z]+ .*\.", text, re.DOTALL))
        and not re.match(r"(An?|The|For|Such|Like|How|Its?|By|As|One|What|Where) ", text)
        and len(first_sentence.split()) >= 3
        and len(text.split()) >= 4
        and not re.search(r"(?<![\w-])[nQJK]\b", text)
    )


@pytest.mark.parametrize("name", COMMANDS)
def test_every_flag_and_argument_has_a_sentence(name):
    helps = {parameter.name: parameter.help or "" for parameter in COMMANDS[name].params}
    assert {key: text for key, text in helps.items() if not is_plain_prose(text)} == {}
