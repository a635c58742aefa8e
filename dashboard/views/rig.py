"""The Rig page: checks, channels, calibration and limits, as the service runs them."""

import datetime

import streamlit as st

from acvd.mqtt.messages import Checks, Status
from acvd.rig.model import Rig
from dashboard.views import session
from dashboard.views.elements import element
from dashboard.views.text import amount, shown_unit, table

_MARKS = {"bad": "■", "warn": "▲", "good": "✓", "": "·"}  # the worst first
_TONES = {"ok": "good", "warning": "warn", "fail": "bad"}


def render() -> None:
    if (rig := session.described_rig()) is None:
        return
    view = session.rig_view()
    left, right = st.columns([2, 3], gap="large")
    with left:
        _checks(view.checks)
        _overview(rig, view.status)
    with right:
        channels, derived, limits, file = st.tabs(["Channels", "Derived", "Limits", "Rig file"])
        with channels:
            _channels(rig)
        with derived:
            _derived(rig)
        with limits:
            _limits(rig)
        with file:
            st.download_button("Download", rig.text, f"{rig.name}.toml", on_click="ignore")
            st.code(rig.text, language="toml", wrap_lines=True)


def _checks(checks: Checks | None) -> None:
    if checks is None:
        table([], [["The service has not checked the rig yet."]], "Checks")
    else:
        found = [(_TONES.get(f.status, ""), f) for f in checks.findings]
        found.sort(key=lambda item: list(_MARKS).index(item[0]))
        when = datetime.datetime.fromtimestamp(checks.time)
        table(
            [],
            [(f"{_MARKS[tone]}\u00a0{f.status}", f.subject, f.text) for tone, f in found],
            f"Checks, made {when:%Y-%m-%d %H:%M:%S}",
            {row: tone for row, (tone, _) in enumerate(found) if tone != "good"},
        )
    element("check")


def _overview(rig: Rig, status: Status | None) -> None:
    specimen, rates = rig.specimen, rig.rates
    springs = f"{specimen.lower_stiffness / 1e3:g} and {specimen.upper_stiffness / 1e3:g} kN/m"
    rows = [
        ("Device", status.device if status else "–"),
        ("Rates", f"{rates.acquisition:g} Hz acquired, {rates.control:g} Hz controlled"),
        ("Control law", rig.law.kind),
        ("Mass and frame", f"{specimen.mass / 1e3:g} t and {specimen.frame_mass / 1e3:g} t"),
        ("Lower and upper springs", springs),
        ("Service", f"acvd {status.version}" if status else "–"),
    ]
    table([], rows, "Set-up")
    modes = [
        (
            name + " (fail-safe)" * (name == rig.supervisor.fail_safe_mode),
            f"{mode.damping / 1e3:g} kN·s/m",
            ", ".join(mode.relays) or "none",
        )
        for name, mode in rig.modes.items()
    ]
    table(["Mode", "Damping", "Relays energised"], modes, "Modes")


def _channels(rig: Rig) -> None:
    rows, tones = [], {}
    for number, (name, channel) in enumerate(rig.channels.items()):
        due = str(channel.calibration_due or "–")
        if channel.calibration_due and channel.calibration_due < datetime.date.today():
            due, tones[number] = f"▲ {due}, overdue", "warn"
        volts = "{:g} to {:g} V".format(*channel.volts)
        factor, unit = shown_unit(channel.unit)
        reads = f"{channel.range[0] * factor:.6g} to {channel.range[1] * factor:.6g} {unit}"
        gain = f"{channel.gain * factor:.6g} {unit} per V"
        rows.append((name, channel.input or "–", channel.sensor or "–", volts, reads, gain, due))
    columns = ["Channel", "Input", "Sensor", "Signal", "Reads as", "Gain", "Calibration due"]
    table(columns, rows, tones=tones)


def _derived(rig: Rig) -> None:
    rows = []
    for name, recipe in rig.derived.items():
        terms = " − ".join(recipe.difference or ()) or "mean of " + ", ".join(recipe.mean or ())
        formula = terms if recipe.times == 1 else f"({terms}) × {recipe.times}"
        rows.append((name, formula, rig.calibration.units[name]))
    table(["Signal", "From", "Unit"], rows)


def _limits(rig: Rig) -> None:
    rows = [
        (
            name,
            amount(rig.level(name, "warning"), rig.calibration.units[name]),
            amount(rig.level(name, "trip"), rig.calibration.units[name]),
            f"{limit.duration:g} s" if limit.duration else "at once",
            limit.reset,
            limit.note,
        )
        for name, limit in rig.limits.items()
    ]
    table(["Signal", "Warning", "Trip", "After", "Reset", "Note"], rows)
