"""One signal: its ends, its hash, and what may be played."""

import re

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from acvd.experiments.export import export_drives
from acvd.experiments.findings import findings_of
from acvd.experiments.predict import predict
from acvd.experiments.prepare import prepare
from acvd.experiments.requests import Seen, parse_request
from acvd.rig.load import load_rig
from daq.errors import InputError
from tests.acvd.experiments.bench import experiment_of
from tests.support.ni import changed, ni_rig
from tests.support.shared import DATA, needs_data

NI = ni_rig(changes={"rates.acquisition": 200})
POSITION = changed(NI, {"axes.x.drive.gain": "16 mm/V"})
TIME = np.arange(2001) / 100
COSINE = np.cos(2 * np.pi * 2 * TIME)


def write(path, values, unit="m/s^2", time=TIME):
    header = f"time [s],x [{unit}]"
    np.savetxt(path, np.column_stack([time, values]), "%.6f", ",", header=header, comments="")
    return str(path)


def found(rig, signal=None, warnings=None, **settings):
    experiments = prepare(parse_request(settings, "start"), rig, None)
    findings = findings_of(experiments, [predict(e, rig) for e in experiments])
    return findings, Seen(signal=signal, warnings=warnings)


def test_the_export_is_the_signal_that_is_previewed_and_played(tmp_path):
    experiment = experiment_of(NI, motions=[write(tmp_path / "x.csv", COSINE)])
    (file,) = export_drives([experiment], NI, tmp_path / "drive.csv")
    time, accel, velocity, place = np.loadtxt(file, delimiter=",", skiprows=1, usecols=range(4)).T
    assert accel == pytest.approx(experiment.drive.values[:, 0], abs=1e-9)
    assert velocity == pytest.approx(cumulative_trapezoid(accel, time, initial=0), abs=1e-9)
    assert np.abs([accel[[0, -1]], velocity[[0, -1]], place[[0, -1]]]).max() < 1e-9
    assert predict(experiment, NI).peaks["table_disp_x"] == pytest.approx(np.abs(place).max())
    assert np.abs(place).max() < 0.025  # the motion's own is 13 mm


def test_a_perfect_simulated_table_takes_the_motion_as_it_is_but_an_export_has_ends(tmp_path):
    request, rig = parse_request({"motions": [write(tmp_path / "x.csv", COSINE)]}, ""), load_rig()
    assert prepare(request, rig, None)[0].drive.values[:, 0] == pytest.approx(COSINE, abs=1e-6)
    assert prepare(request, rig, None, exported=True)[0].drive.rests


@pytest.mark.parametrize("dt", [0.02, 0.005])
@pytest.mark.parametrize("shape", [np.sin, np.cos, lambda angle: 1 - np.cos(angle)])
def test_a_displacement_history_is_followed(tmp_path, shape, dt):
    time = np.arange(0, 20 + dt / 2, dt)
    wanted = 0.03 * shape(2 * np.pi * time)
    file = write(tmp_path / "x.csv", wanted * 1e3, "mm", time)
    drive = experiment_of(POSITION, motions=[file], scale=2, time_scale=1.5).drive
    place = cumulative_trapezoid(cumulative_trapezoid(drive.values[:, 0], initial=0), initial=0)
    at = 1.5 * time + drive.duration - 30  # after any run-up
    assert np.interp(at, drive.time, place * drive.dt**2) == pytest.approx(2 * wanted, abs=7e-4)
    assert drive.rests and drive.peaks[0].acceleration < 1.1 * 0.06 * (2 * np.pi / 1.5) ** 2


def test_notes_need_no_consent_and_warnings_do(tmp_path):
    uneven = TIME + 0.003 * (np.arange(len(TIME)) % 3 == 1)
    file = write(tmp_path / "x.csv", 0.3 * np.cos(2 * np.pi * 2 * uneven), time=uneven)
    findings, request = found(NI, motions=[file], highpass=0.2)
    assert "uneven" in findings.notes[0] and findings.warnings == []
    findings, request = found(NI, motions=[write(tmp_path / "y.csv", 0.01 * COSINE)])
    assert "never passes the threshold" in findings.warnings[0] and findings.refusals == []
    findings.require_playable(request)


@pytest.mark.parametrize(
    ("rig", "values", "words"),
    [
        (NI, 0.3 * np.sin(np.pi * TIME), "displacement in x would reach .* past its limit of 500"),
        (NI, 9.9 * COSINE, r"would need 10\.1 V, past its max_volts of 10 V"),
        (POSITION, np.cos(np.pi * TIME), r"would need 12\.7 V"),  # 2/π² m
        (changed(NI, {"table.max_velocity": 0.05}), COSINE, r"velocity in x would reach 0\.079"),
    ],
    ids=["stroke", "volts", "position", "flow"],
)
def test_past_the_limits_is_refused_with_the_scale_that_fits(tmp_path, rig, values, words):
    motions = [write(tmp_path / "x.csv", values)]
    findings, request = found(rig, motions=motions)
    with pytest.raises(InputError, match=words) as refusal:
        findings.require_playable(request)
    with pytest.raises(InputError, match="passes"):
        rig.wiring().check_drive(experiment_of(rig, motions=motions).drive)
    scale = float(re.search(r"largest `scale` that fits is ([\d.]+\d)", str(refusal.value))[1])
    assert found(rig, motions=motions, scale=scale)[0].refusals == []
    assert found(rig, motions=motions, scale=scale * 1.05)[0].refusals
    fit = experiment_of(rig, motions=motions, fit=True)
    rig.wiring().check_drive(fit.drive)
    assert fit.details["scale"] == scale and f"scale {scale:g}" in fit.title


def test_only_a_signal_for_the_analogue_outputs_is_refused(tmp_path):
    motions = [write(tmp_path / "x.csv", 0.3 * np.sin(np.pi * TIME))]
    modelled = changed(load_rig(), {"simulation.table": {}})
    for rig, trigger in ((load_rig(), False), (modelled, False), (NI, True)):
        findings, _ = found(rig, motions=motions, trigger=trigger)
        assert "past its limit" in findings.warnings[0] and findings.refusals == []


def test_a_resonance_test_is_told_its_largest_amplitude():
    settings = {"kind": "resonance", "modes": ["A"], "frequencies": [0.2], "settle": 1}
    text = found(NI, **settings, amplitude=1)[0].refusals[-1]
    amplitude = float(re.search(r"largest `amplitude` that fits is ([\d.]+\d)", text)[1])
    assert amplitude == pytest.approx(0.5 * (2 * np.pi * 0.2) ** 2, rel=0.01)


@needs_data
def test_a_raw_record_is_corrected_in_the_same_step(tmp_path):
    noto = str(DATA / "knet" / "ISKH012401011610.NS2")
    (text,) = found(NI, motions=[noto], scale=0.25)[0].refusals
    assert re.search(r"reach 5[12]\.\d+ m.*correct it with `highpass` 0.1, and it fits", text)
    (tmp_path / "plan.toml").write_text(f"format = 1\n[[step]]\nmotions = ['{noto}']\nscale = 4")
    plan = {"kind": "plan", "file": str(tmp_path / "plan.toml"), "highpass": "0.1 Hz", "fit": True}
    drive = experiment_of(NI, **plan).drive
    assert 0.98 < np.divide(drive.peaks[0], NI.wiring().limits[0]).max() <= 1 and drive.rests


def test_a_start_is_refused_if_the_signal_or_the_warnings_are_not_those_seen(tmp_path):
    motions = [write(tmp_path / "x.csv", 0.01 * COSINE)]
    seen, _ = found(NI, motions=motions)
    for warnings in (seen.warnings, seen.warnings_hash):
        findings, request = found(NI, motions=motions, signal=seen.signal, warnings=warnings)
        findings.require_playable(request)
    stricter = changed(NI, {"limits.damper_force_x.warning": "1 N"})
    findings, request = found(stricter, motions=motions, signal=seen.signal, warnings=warnings)
    with pytest.raises(InputError, match="the warnings have changed"):
        findings.require_playable(request)
    for changes in (
        {"scale": 2},
        {"scale": 1.001},
        {"scale": -1},
        {"mode": "A"},
        {"time_scale": 2},
    ):
        findings, request = found(NI, motions=motions, signal=seen.signal, **changes)
        with pytest.raises(InputError, match="the signal has changed"):
            findings.require_playable(request)
    assert found(NI, motions=motions, scale=1 + 1e-13)[0].signal == seen.signal  # as on another PC


@pytest.mark.parametrize("gain", ["50 mm", "2 kg/V", "-5 mm/V"])
def test_a_gain_is_an_acceleration_or_a_length_a_volt(gain):
    assert POSITION.axes["x"].drive.is_position and not POSITION.axes["y"].drive.is_position
    with pytest.raises(InputError, match=r"axes\.x\.drive.*gain"):
        changed(NI, {"axes.x.drive.gain": gain})
