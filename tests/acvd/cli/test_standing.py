"""Accepting, at the keyboard, a stop that an earlier service left behind."""

import pytest

from acvd.cli.experiment.standing import review
from daq.errors import InputError
from tests.acvd.cli.test_experiment import Keyboard

STANDING = ["the rig was left in fail-safe: stopped by [bold]ann"]


def test_typing_arm_accepts_and_arms_but_the_option_only_accepts(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", Keyboard("arm\nyes\n"))
    assert not review("specimen", True, STANDING)
    assert STANDING[0] in capsys.readouterr().err
    assert review("specimen", False, STANDING)
    with pytest.raises(InputError, match="nothing has moved"):
        review("specimen", False, STANDING)
