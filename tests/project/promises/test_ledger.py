"""Which changes count as breaks."""

import functools
from typing import TypedDict, Unpack

import pytest

from tests.project.promises import ledger
from tests.project.promises.readers.signatures import signature


def facts(function, name="f"):
    return set(signature(name, function))


BEFORE = facts(lambda a, b=1, *, c=None: None)


@pytest.mark.parametrize(
    "after",
    [
        lambda a, b=1: None,
        lambda a, b=2, *, c=None: None,
        lambda a, b, *, c=None: None,
        lambda a, *, b=1, c=None: None,
        lambda a, /, b=1, *, c=None: None,
        lambda z, b=1, *, c=None: None,
        lambda a, z=0, b=1, *, c=None: None,
        lambda a, b=1, *, c=None, z: None,
    ],
)
def test_a_change_that_could_fail_a_call_is_a_break(after):
    assert ledger.compare(BEFORE, facts(after)).broken


@pytest.mark.parametrize(
    "after",
    [
        lambda a, b=1, *, c=None, z=0: None,
        lambda a, b=1, c=None: None,
        lambda a=0, b=1, *, c=None: None,
    ],
)
def test_a_change_that_only_allows_more_is_new(after):
    broken, new = ledger.compare(BEFORE, facts(after))
    assert new and not broken


def test_a_new_function_may_have_required_parameters():
    broken, new = ledger.compare(BEFORE, BEFORE | facts(lambda z: None, "g"))
    assert "g: z required" in new and not broken


def test_unpacked_explicit_and_wrapped_keywords_read_alike():
    class Options(TypedDict, total=False):
        arm: bool

    def unpacked(**options: Unpack[Options]): ...

    def explicit(*, arm=False): ...

    wrapped = functools.wraps(explicit)(lambda *arguments, **keywords: None)
    found = [facts(function, "acvd.run_plan") for function in (unpacked, explicit, wrapped)]
    assert found[0] == found[1] == found[2] and "acvd.run_plan: arm optional" in found[0]


def test_adding_neither_drops_a_promise_nor_lists_a_break(tmp_path):
    path = tmp_path / "list.txt"
    ledger.add(path, {"f: a keyword", "f: b keyword"})
    changes = ledger.add(path, {"f: b keyword", "f: c keyword", "f: c required"})
    assert path.read_text() == "f: a keyword\nf: b keyword\nf: c keyword\n"
    assert changes.broken == ["gone: f: a keyword", "newly required: f: c required"]
