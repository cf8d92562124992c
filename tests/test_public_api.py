"""The public names are importable and documented in one way, and their examples run."""

import doctest
import inspect
import re
import typing

import pytest

import secenv
import secenv.learn

pytestmark = pytest.mark.slow

PUBLIC = {
    name: getattr(module, name)
    for module in (secenv, secenv.suite, secenv.learn)
    for name in module.__all__
}
FUNCTIONS = [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)]
MADE_BY_USERS = ["Problem", "Rule", "Thresholds", "Prices", "Table", "Agent", "Observer"]


def section(thing, heading):
    found = re.search(rf"^{heading}:\n((?: .*\n?)+)", inspect.getdoc(thing), re.MULTILINE)
    return found[1] if found else ""


def classes_in(annotation):
    if parts := typing.get_args(annotation):
        return [each for part in parts for each in classes_in(part)]
    return [annotation] if inspect.isclass(annotation) else []


@pytest.mark.parametrize("name", FUNCTIONS + MADE_BY_USERS)
def test_a_docstring_names_every_argument_and_its_example_runs(name):
    thing = PUBLIC[name]
    described = ", ".join(re.findall(r"^    (\w[\w, ]*):", section(thing, "Args"), re.MULTILINE))
    assert set(inspect.signature(thing).parameters) == set(described.split(", ")) - {""}
    example = doctest.DocTestParser().get_doctest(
        section(thing, "Example"), {"secenv": secenv}, name, None, 0
    )
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_what_a_function_returns_or_raises_is_documented_and_importable(name):
    returned = typing.get_type_hints(PUBLIC[name])["return"]
    assert bool(section(PUBLIC[name], "Returns")) == (returned is not type(None))
    ours = [kind.__name__ for kind in classes_in(returned) if kind.__module__.startswith("secenv")]
    raised = re.findall(r"^    (\w+):", section(PUBLIC[name], "Raises"), re.MULTILINE)
    assert set(ours + raised) - {"AssertionError"} <= set(secenv.__all__)


def test_every_public_class_has_a_docstring():
    classes = [thing for thing in PUBLIC.values() if inspect.isclass(thing)]
    # Dataclasses and named tuples make one up from their fields.
    assert [c for c in classes if not c.__doc__ or c.__doc__.startswith(f"{c.__name__}(")] == []
