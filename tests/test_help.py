"""`help()` on each public name gives its purpose, arguments, result and a working example."""

import doctest
import inspect
import re
from types import FunctionType

import pytest

import spatial_pgg
from spatial_pgg import Player, PublicGoodsModel

PUBLIC = {name: getattr(spatial_pgg, name) for name in spatial_pgg.__all__}


def described_arguments(docstring):
    section = docstring.partition("Args:\n")[2].partition("\n\n")[0]
    entries = re.findall(r"^    \**(\w+): (.*(?:\n {8}.*)*)", section, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in entries}


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - {"Player"}))
def test_each_argument_is_described_with_its_default(name):
    """Only the model makes players, so the arguments of `Player` are of no use to anyone."""
    docstring = inspect.getdoc(PUBLIC[name])
    described = described_arguments(docstring)
    arguments = inspect.signature(PUBLIC[name]).parameters
    assert list(described) == list(arguments)
    for argument in arguments.values():
        default = argument.default
        if default is argument.empty:
            continue
        stated = described[argument.name].partition("Default: ")[2].removesuffix(".")
        assert stated, argument.name
        if default is not None:  # None stands for a default that is given in words
            assert eval(stated.replace(",", "")) == default, argument.name
    assert inspect.isclass(PUBLIC[name]) or "Returns:" in docstring


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_gives_what_it_shows(name):
    docstring = inspect.getdoc(PUBLIC[name])
    example = doctest.DocTestParser().get_doctest(docstring, dict(PUBLIC), name, None, 0)
    assert any(name in line.source for line in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.parametrize("cls", [PublicGoodsModel, Player])
def test_each_public_method_and_property_has_a_docstring(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("spatial_pgg.")]
    members = {
        name: member
        for base in ours
        for name, member in vars(base).items()
        if not name.startswith("_") and isinstance(member, property | FunctionType)
    }
    assert len(members) > 10
    assert [name for name in members if not inspect.getdoc(getattr(cls, name))] == []
