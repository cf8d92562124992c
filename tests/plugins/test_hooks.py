"""A plugin's hooks mean what pluggy says that they mean."""

import dataclasses
import importlib.metadata

import pytest

import secenv
from secenv.plugins import registry
from secenv.plugins.registry import Kind, Registry

PROBLEM = secenv.Problem(4)
RULES = """\
import secenv
from secenv import hookimpl
def first(state): return True
def second(state): return state.position > 1 and state.rank == 1
"""
FIRST, SECOND = 1 / 4, 11 / 24


@pytest.fixture
def plugin(tmp_path):
    def write(source, name="mine.py"):
        (tmp_path / name).write_text(RULES + source)
        return tmp_path / name

    return write


def offering(function, result, hook="secenv_strategies", marks=""):
    return f"@hookimpl(specname={hook!r}, {marks})\ndef {function}(): return {result}\n"


def ratio(strategy, *plugins):
    return secenv.evaluate(PROBLEM, str(strategy), plugins=plugins).ratio


@pytest.mark.parametrize("kind", Kind)
def test_every_implementation_of_a_hook_counts(plugin, kind):
    results = {"a": "{'one': first}", "b": "None", "c": "{'two': second}"}
    path = plugin("".join(offering(name, result, kind.value) for name, result in results.items()))
    found = Registry([path], kind)
    assert ({"one", "two"} <= set(found.offers), found.faults) == (True, [])


@pytest.mark.parametrize(("mark", "wanted"), [("tryfirst", FIRST), ("trylast", SECOND)])
@pytest.mark.parametrize("marked", ["a", "z"])
def test_within_a_plugin_the_call_order_settles_a_name(plugin, marked, mark, wanted):
    source = offering(marked, "{'mine': first}", marks=f"{mark}=True")
    path = plugin(source + offering("m", "{'mine': second}"))
    assert [ratio("mine", path), ratio(path)] == pytest.approx([wanted, wanted])


@pytest.mark.parametrize(
    ("mark", "body"),
    [
        ("wrapper", "return [*(yield), {'two': second}]"),
        ("hookwrapper", "(yield).get_result().append({'two': second})"),
    ],
)
def test_a_wrapper_may_add_to_the_results(plugin, mark, body):
    wrapper = f"@hookimpl({mark}=True)\ndef secenv_strategies():\n    {body}\n"
    path = plugin(offering("a", "{'one': first}") + wrapper)
    assert [ratio("one", path), ratio("two", path)] == pytest.approx([FIRST, SECOND])


def test_a_wrapper_cannot_take_away_what_others_offer(plugin):
    path = plugin("@hookimpl(wrapper=True)\ndef secenv_strategies():\n    yield\n    return []")
    assert set(Registry([path]).offers) == set(Registry().offers)


def test_a_wrapper_of_loaders_gets_another_plugins_policy(plugin):
    loader = plugin("@hookimpl\ndef secenv_load_policy(path): return first", "loader.py")
    source = "@hookimpl(wrapper=True)\ndef secenv_load_policy(): return (yield) and second"
    model = plugin("", "model.mine")
    assert ratio(model, plugin(source), loader) == pytest.approx(SECOND)


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        (offering("a", "1", "secenv_later", "optionalhook=True"), None),
        (offering("secenv_strategies", "{}", "secenv_learners"), None),
        (offering("a", "1", "secenv_strategy"), "did you mean 'secenv_strategies'? (mine.py:5)"),
        (offering("a", "[first]") + offering("b", "{}"), "must return a dict"),
        ("@hookimpl\ndef secenv_strategies(problem): pass", "{'problem'} are declared"),
        ("@hookimpl(wrapper=True)\ndef secenv_strategies(): pass", "not a generator"),
        (
            "@hookimpl(wrapper=True)\ndef secenv_strategies():\n    yield\n    return {'a': first}",
            "must return a list of dicts",
        ),
    ],
)
def test_only_real_mistakes_are_faults(plugin, source, fault):
    found = Registry([plugin(source)])
    assert [fault in line for line in found.faults if fault] == [True] * found.broken
    assert len(found.faults) == found.broken == bool(fault)


@pytest.mark.parametrize("mark", ["@hookimpl\n", ""])
def test_a_file_whose_hook_returns_none_offers_nothing(plugin, mark):
    with pytest.raises(secenv.InputError, match="offers 0 strategies; name one"):
        ratio(plugin(f"{mark}def secenv_strategies(): pass"))


def test_a_file_that_is_named_as_the_strategy_needs_no_mark(plugin):
    assert ratio(plugin("def secenv_strategies(): return {'a': first}")) == FIRST


def test_a_file_of_learners_is_recognised_by_specname(plugin):
    with pytest.raises(secenv.InputError, match="offers a learner, not a strategy"):
        ratio(plugin(offering("a", "{'a': first}", "secenv_learners")))


@dataclasses.dataclass
class Unhashable:
    @secenv.hookimpl
    def secenv_strategies(self):
        return {"from-object": lambda state: True}


INSTALLED = Unhashable()


def test_an_installed_object_need_not_be_hashable(plugin, monkeypatch):
    point = importlib.metadata.EntryPoint("object", f"{__name__}:INSTALLED", "secenv")
    monkeypatch.setattr(registry, "_installed", lambda path: [("object", point.load)])
    found = Registry([plugin(offering("a", "{'one': first}"))])
    assert (set(found.offers), found.faults) == ({"from-object", "one"}, [])
