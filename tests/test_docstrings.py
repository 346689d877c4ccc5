"""Every public object has a docstring that names its parameters and shows an example."""

import dataclasses
import inspect
import re
from functools import cached_property

import pytest

import allstable
from allstable import generate, theory

PRIVATE_CONSTRUCTORS = (
    allstable.Allocation,
    allstable.GroupAllocation,
    allstable.Lattice,
    allstable.Matching,
    allstable.Rotation,
)


def members_of(cls):
    """The function behind each public method and property that allstable defines for a class."""
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, property):
            member = member.fget
        elif isinstance(member, cached_property):
            member = member.func
        elif isinstance(member, classmethod | staticmethod):
            member = member.__func__
        member = inspect.unwrap(member)
        ours = inspect.isfunction(member) and member.__module__.startswith("allstable")
        if ours and not name.startswith("_"):
            yield name, member


EXPORTED = {
    f"{module.__name__}.{name}": item
    for module in (allstable, generate, theory)
    for name in module.__all__
    if callable(item := getattr(module, name))
}
MEMBERS = {
    f"{path}.{name}": member
    for path, item in EXPORTED.items()
    if inspect.isclass(item)
    for name, member in members_of(item)
}
PUBLIC = EXPORTED | MEMBERS


def docstring_of(item):
    """Its own docstring: not an inherited one, nor the signature that a dataclass is given."""
    text = inspect.cleandoc(item.__doc__ or "")
    return "" if text.startswith(f"{item.__name__}(") else text


def parameters_of(item):
    """A function's parameters, or a class's public fields and its constructor's parameters."""
    if item in PRIVATE_CONSTRUCTORS:
        return []
    if not inspect.isclass(item):
        written = inspect.signature(inspect.unwrap(item)).parameters
        return [name for name in written if name not in ("self", "cls")]
    if dataclasses.is_dataclass(item):
        return [field.name for field in dataclasses.fields(item) if not field.name.startswith("_")]
    if issubclass(item, tuple):
        return list(item._fields)
    return parameters_of(item.__init__) if inspect.isfunction(item.__init__) else []


def entries_in(docstring):
    """The names on unindented lines, such as `a, b : int`, under Parameters or Attributes."""
    _, *parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}$", docstring)
    return {
        name.lstrip("*")
        for heading, body in zip(parts[::2], parts[1::2], strict=True)
        if heading in ("Parameters", "Attributes")
        for names in re.findall(r"(?m)^([*\w]+(?:, [*\w]+)*)(?: : .*)?$", body)
        for name in names.split(", ")
    }


@pytest.mark.parametrize("path", PUBLIC)
def test_it_has_a_docstring(path):
    assert docstring_of(PUBLIC[path])


@pytest.mark.parametrize("path", PUBLIC)
def test_every_parameter_and_field_has_an_entry(path):
    entries = entries_in(docstring_of(PUBLIC[path]))
    missing = [name for name in parameters_of(PUBLIC[path]) if name not in entries]
    assert missing == []


@pytest.mark.parametrize("path", EXPORTED)
def test_it_has_an_example(path):
    assert ">>>" in docstring_of(EXPORTED[path])


def test_the_keywords_of_every_rule_are_described():
    for item in (allstable.Market, allstable.read):
        function = item.__init__ if inspect.isclass(item) else item
        added = set(inspect.signature(function).parameters) - {"self", *parameters_of(item)}
        assert "must_run" in added
        assert [name for name in added if f"`{name}`" not in docstring_of(item)] == []


def test_each_kind_of_member_is_found():
    method, getter = "Lattice.count", "Lattice.top"
    cached, constructor = "Matching.pairs", "Market.from_arrays"
    for name in (method, getter, cached, constructor):
        assert f"allstable.{name}" in MEMBERS


def test_a_mere_mention_is_not_an_entry():
    docstring = """
        Uses `seed`.

        Parameters
        ----------
        a, b : int
            limit : not an entry
        **options

        Returns
        -------
        result : int
    """
    assert entries_in(inspect.cleandoc(docstring)) == {"a", "b", "options"}
