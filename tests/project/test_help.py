"""``help()`` of everything public, against its signature."""

import inspect
import re
from fractions import Fraction

import pint
import pytest

import acvd
from acvd.buildings.sweeps import Sweep
from acvd.validation.fit import Fit
from tests.support.shared import ROOT

PUBLIC = {
    name: value
    for package in (acvd, acvd.buildings, acvd.design)
    for name in package.__all__
    if not inspect.ismodule(value := getattr(package, name))
}
# Users receive these, and never call them.
RECEIVED = {
    name: value
    for name, value in PUBLIC.items()
    if name.endswith(("Design", "Error", "Warning", "Event", "Summary"))
}
METHODS = {
    acvd.Run: "dataframe frames events notes add_note",
    acvd.Motion: "scaled resampled",
    acvd.buildings.Building: "scaled",
    acvd.buildings.Tmd: "tuned",
    Fit: "write_rig",
    Sweep: "values",
}
CALLED = {name: value for name, value in PUBLIC.items() if name not in RECEIVED} | {
    f"{kind.__name__}.{name}": getattr(kind, name)
    for kind, names in METHODS.items()
    for name in names.split()
}


def sections(value):
    found = re.findall(r"^(\w+):\n((?:    .*\n?)+)", inspect.getdoc(value), re.M)
    return {title: re.sub(r"\n {8}", " ", text) for title, text in found}


def documented(value):
    """By parameter: its unit, its default and what is said of it."""
    entry = r"^    (\w+)(?: \((?!default)([^,:]+?)(?:, default (.+?))?\)| \(default (.+?)\))?: (.+)"
    found = re.findall(entry, sections(value).get("Args", ""), re.M)
    return {name: (unit, a or b, text) for name, unit, a, b, text in found}


def is_si(unit):
    return pint.get_application_registry().Quantity(1, unit).to_base_units().magnitude == 1


def is_default(text, parameter):
    default = parameter.default
    if default is parameter.empty:
        return text == ""
    if re.fullmatch(r"\d+/\d+", text):
        return float(Fraction(text)) == default
    return text == getattr(default, "__name__", None) or eval(text, dict(PUBLIC)) == default


@pytest.mark.parametrize("name", CALLED)
def test_every_parameter_is_given_with_its_unit_and_default(name):
    parameters = dict(inspect.signature(CALLED[name]).parameters)
    parameters.pop("self", None)
    entries = documented(CALLED[name])
    assert list(entries) == list(parameters)
    for parameter in parameters.values():
        unit, default, _ = entries[parameter.name]
        assert is_default(default, parameter), parameter.name
        hint = inspect.formatannotation(parameter.annotation)
        if "float" in hint and "Callable" not in hint:
            assert unit == "ratio" or (unit and is_si(unit)), parameter.name


@pytest.mark.parametrize("name", CALLED)
def test_the_result_and_what_is_raised_are_given(name):
    value, signature = CALLED[name], inspect.signature(CALLED[name])
    returns = signature.return_annotation is not None and not inspect.isclass(value)
    assert ("Returns" in sections(value)) == returns
    if signature.parameters.keys() - {"self"}:
        assert "InputError: " in sections(value)["Raises"]


@pytest.mark.parametrize("name", RECEIVED)
def test_a_result_or_an_error_says_what_it_is(name):
    text = RECEIVED[name].__doc__
    assert not text.startswith(f"{name}(")  # which a dataclass would write for itself
    assert "SI units" in text or not name.endswith("Design")


@pytest.mark.parametrize("package", ["acvd", "controller", "daq", "dashboard", "sim"])
def test_every_package_says_that_it_is_typed(package):
    assert (ROOT / package / "py.typed").is_file()
