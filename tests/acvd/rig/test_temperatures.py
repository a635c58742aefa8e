"""Units with an offset. Expected values are from the scales' definitions."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import acvd
from acvd.rig.load import parse_rig
from acvd.rig.supervisor import build_supervisor
from acvd.runs.labels import caveats
from daq.errors import InputError
from daq.units import to_si
from tests.support.runs import make_rig, sweep

OIL = {"unit": "K", "volts": [0, 5], "range": ["0 degC", "100 degC"], "stuck_time": 0}


@pytest.mark.parametrize(
    ("text", "reading", "difference"),
    [
        *[(f"60{unit}", 333.15, 60) for unit in (" degC", " °C", "℃", " deg C", " celsius")],
        *[(f"140 {unit}", 333.15, 140 / 1.8) for unit in ("degF", "°F", "fahrenheit")],
        ("-40 degF", 233.15, -40 / 1.8),
        ("0 degC", 273.15, 0),
        ("540 degR", 300, 300),
        ("5 delta_degC", 5, 5),
        ("300 K", 300, 300),
    ],
)
def test_a_reading_has_the_offset_and_a_difference_has_none(text, reading, difference):
    assert to_si(text, "K") == pytest.approx(reading)
    assert to_si(text, "K", difference=True) == pytest.approx(difference)


@pytest.mark.parametrize("text", ["-6 dB", "1 octave", "1 Np"])
def test_a_logarithmic_unit_is_refused(text):
    with pytest.raises(InputError, match="logarithmic"):
        to_si(text, "")


def test_each_key_of_a_rig_file_is_read_as_what_it_is():
    rig = make_rig(
        channels={
            "oil": OIL | {"noise": "0.1 degC", "max_noise": "0.9 degF"},
            "air": OIL,
            "warming": OIL | {"max_offset": "400 degC"},
        },
        derived={
            "both": {"mean": ["oil", "air"]},
            "excess": {"difference": ["oil", "air"]},
            "probe": {"mean": ["valve_v2_x"], "times": "10 °C/V", "unit": "K"},
        },
        limits={n: {"trip": "60 degC"} for n in ("oil", "both", "excess", "warming", "probe")},
    )
    oil = rig.channels["oil"]
    assert (*oil.range, oil.noise, oil.max_noise) == pytest.approx((273.15, 373.15, 0.1, 0.5))
    assert rig.channels["warming"].max_offset == pytest.approx(400)
    assert rig.calibration.weights[rig.calibration.names.index("probe")].sum() == pytest.approx(10)
    levels = [rig.level(name, "trip") for name in ("oil", "both", "excess", "warming", "probe")]
    assert levels == pytest.approx([333.15, 333.15, 60, 60, 60])


@pytest.mark.parametrize(("celsius", "trips"), [(59.5, False), (60.5, True)])
def test_hot_oil_trips(celsius, trips):
    kelvin = OIL | {"range": [273.15, 373.15]}
    rig = make_rig(channels={"oil": kelvin}, limits={"oil": {"trip": "60 degC"}})
    supervisor = build_supervisor(rig, 100.0, True)
    volts = [-channel.bias / channel.gain for channel in rig.channels.values()]
    supervisor.process(np.array([[*volts[:-1], celsius / 20]] * 2, dtype=np.float32))
    faults = [event["key"] for event in supervisor.events() if event["kind"] == "fault"]
    assert faults == ["trip:oil"] * trips


@pytest.mark.filterwarnings("ignore::daq.errors.InputWarning")
@pytest.mark.parametrize(
    ("heading", "unit", "value"),
    [("oil [°C]", "", 40), ("oil (degC)", "°C", 40), ("oil", "degF", 104), ("oil [K]", "", 313.15)],
)
def test_a_logs_temperature_is_imported_in_kelvin(tmp_path, heading, unit, value):
    rows = [f"{i / 100},{accel:.4f},{value}" for i, accel in enumerate(sweep(seconds=3)[:, 0])]
    log, channel_map = tmp_path / "log.csv", tmp_path / "map.toml"
    log.write_text("\n".join([f"time [s],acc [m/s^2],{heading}", *rows]), encoding="utf-8")
    stated = f', unit = "{unit}"' * bool(unit)
    channel_map.write_text(
        f'format = 1\n[channels]\ntable_accel_x = "acc"\noil = {{ column = "oil"{stated} }}',
        encoding="utf-8",
    )
    rig = make_rig(channels={"oil": OIL}, limits={"oil": {"trip": "60 degC"}})
    run = acvd.import_log(log, tmp_path / "run", channel_map=channel_map, rig=rig)
    assert run.summary["peaks"]["oil"] == pytest.approx(313.15)
    assert run.rig.level("oil", "trip") == pytest.approx(333.15)


class TestARunThatMisreadCelsius:
    """Recorded by fe71492. The simulator fed ``oil`` 350 K, past a trip level that never acted."""

    FOLDER = Path(__file__).with_name("fixtures") / "misread-celsius"

    def test_it_replays_as_it_was_recorded(self):
        run = acvd.open_run(self.FOLDER)
        assert run.summary["peaks"]["oil"] > run.rig.level("oil", "trip") == pytest.approx(333.15)
        assert run.summary["faults"] == [] and len(run.summary["axes"]["east"]["timeline"]) > 1
        assert acvd.validate_run(run).decisions.agreement == 1
        assert "misread a unit" in caveats(run)[0]

    def test_its_temperatures_are_corrected(self):
        """At 20 °C a volt, ``air`` stood at 1 V. So did ``warming``, which then rose 0.5 V."""
        run = acvd.open_run(self.FOLDER)
        frame = run.dataframe()
        np.testing.assert_allclose(frame["air"], 293.15, atol=0.05)
        np.testing.assert_allclose(frame["warming"].iloc[[0, -1]], [0, 10], atol=0.05)
        assert run.summary["peaks"]["air"] == pytest.approx(293.15, abs=0.05)

    def test_it_opens_although_its_levels_now_contradict_each_other(self, tmp_path):
        file = Path(shutil.copytree(self.FOLDER, tmp_path / "run")) / "rig.toml"
        text = file.read_text().replace('trip = "60 degC"', 'warning = 400, trip = "60 degC"')
        file.write_text(text)
        with pytest.raises(InputError, match="warning level is above"):
            parse_rig(text, "rig.toml")
        np.testing.assert_allclose(acvd.open_run(file.parent).dataframe()["oil"], 350, atol=0.05)
