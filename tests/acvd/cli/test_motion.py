"""``acvd info`` and ``acvd motion``. Most run in this process, which starts faster."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from acvd.cli.main import app
from daq.errors import InputError
from tests.support.cli import acvd, acvd_json
from tests.support.motions import FIXTURES, decaying_sine

RECORD = FIXTURES / "new.at2"
PEAK = abs(decaying_sine()).max()


def motion(*arguments, status=0):
    words = ["motion", *map(str, arguments), "--json"]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout)


def test_info_gives_the_fixed_keys_in_si():
    document = acvd_json("info", RECORD)
    assert document["format"] == "PEER AT2"
    found = [document["channels"][0][key] for key in ("name", "samples", "dt", "unit", "peak")]
    assert found == ["1", 100, 0.01, "m/s^2", pytest.approx(PEAK, rel=1e-5)]


def test_one_bad_file_does_not_stop_a_batch(tmp_path):
    (tmp_path / "a.txt").write_bytes(bytes(range(256)))
    (tmp_path / "b.txt").write_text("0.1\n0.3\n0.2\n", encoding="utf-8")
    done = acvd("info", tmp_path / "*.txt", RECORD, status=2)
    assert "PEER AT2" in done.stdout
    assert all(word in done.stderr for word in ("a.txt: this is not text", "--dt", "--unit"))


def test_prepare_writes_a_signal_that_fits_the_table(tmp_path):
    out, plot = tmp_path / "drive.csv", tmp_path / "drive.png"
    options = ["--baseline", "rest", "--out-dt", "1ms", "--max-displacement", "2 mm", "--end", 0.9]
    assert not motion(RECORD, *options, "--out", out, status=1)["within_limits"]
    assert not out.exists()

    assert motion(RECORD, *options, "--fit", "--out", out, "--plot", plot)["within_limits"]
    time, _, velocity, displacement = np.loadtxt(out, delimiter=",", skiprows=1).T
    assert time == pytest.approx(np.arange(901) / 1000)
    assert 0.00199 < abs(displacement).max() <= 0.002
    assert (velocity[-1], displacement[-1]) == pytest.approx((0, 0), abs=1e-9)
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_prepare_scales_to_a_peak():
    assert motion(RECORD, "--peak", "300 gal")["scale"] == pytest.approx(3 / PEAK, rel=1e-5)


def test_a_rigid_oscillator_s_spectrum_is_the_peak(tmp_path):
    out, plot = tmp_path / "spectrum.csv", tmp_path / "spectrum.svg"
    document = motion("spectrum", RECORD, "--periods", "0,1", "--out", out, "--plot", plot)
    assert document["pseudo_acceleration"][0] == pytest.approx(PEAK, rel=1e-5)
    assert np.loadtxt(out, delimiter=",", skiprows=1)[0, 1] == pytest.approx(PEAK, rel=1e-5)
    assert plot.exists()


def test_a_design_wave_written_and_read_has_the_scaled_spectrum(tmp_path):
    wave, plot = tmp_path / "wave.at2", tmp_path / "wave.svg"
    motion("design", "--duration", 30, "--scale", 0.5, "--out", wave, "--plot", plot)
    found = motion("spectrum", wave, "--periods", "0.3,1,2")["pseudo_acceleration"]
    assert found == pytest.approx([4, 2.56, 1.28], rel=0.15)
    assert plot.exists()


def test_noise(tmp_path):
    out = tmp_path / "noise.txt"
    motion("noise", "--period", 2, "--sharpness", 300, "--rms", "50 gal", "--out", out)
    accel = np.loadtxt(out)
    assert accel.std() == pytest.approx(0.5)
    assert abs(np.fft.rfft(accel)).argmax() == 80  # cycles in 160 s


@pytest.mark.parametrize(
    ("arguments", "option"),
    [
        ([RECORD, "--lowpass", 60], "--lowpass"),
        ([RECORD, "--highpass", 5, "--lowpass", 2], "--highpass"),
        ([RECORD, "--out-dt", "2 mm"], "--out-dt"),
        ([RECORD, "--peak", "1g", "--scale", 2], "give one"),
        ([RECORD, "--time-scale", 0], "--time-scale"),
        ([RECORD, "--time-scale", 1e12], "--time-scale must be from"),
        ([RECORD, "--scale", 1e12], "--scale must be"),
        ([RECORD, "--peak", "300g"], "--peak must be at most"),
        (["noise", "--rms", 1e12], "--rms must be at most"),
        (["roof", RECORD, "--table-time-scale", 1e12], "--table-time-scale must be from"),
        ([RECORD, "--unit", "kN"], "not a unit of acceleration"),
        ([RECORD, "--out", RECORD], "exists"),
        (["spectrum", RECORD, "--damping-ratio", 5], "--damping-ratio"),
        (["design", "--phase", RECORD, "--seed", 1], "give one"),
        (["design", "--duration", "1e9"], "--duration"),
        (["noise", "--period", 2], "--sharpness"),
    ],
)
def test_bad_options_are_named(arguments, option):
    with pytest.raises(InputError, match=option):
        motion(*arguments)
