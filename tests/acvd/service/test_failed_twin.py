"""What the service shows while a twin carries on."""

import numpy as np
import pytest

from acvd.realtime.protocol import Report
from acvd.rig.load import load_rig
from acvd.service.status.display import Display
from daq.backend import DeviceInfo
from daq.recording.batch import Batch


@pytest.mark.parametrize(("failed", "shown"), [(0.0, 0.0), (np.nan, None)])
def test_the_stroke_is_shown_from_the_sound_laser(failed, shown):
    rig = load_rig()
    names = list(rig.channels)
    volts, offsets = np.zeros((2, len(names)), np.float32), np.zeros(len(names))
    volts[:, names.index("mass_disp_1_x")], volts[:, names.index("mass_disp_2_x")] = failed, 1.5
    batch = Batch(0, volts, np.zeros((2, 2, 2), "i2"), offsets)
    replaced = [names.index("mass_disp_1_x")]
    display = Display(rig, DeviceInfo("test", 100, True, ()))
    report = Report(batch, 0, [], (), (), [], [], False, 1, True, replaced=replaced)
    display.add(report, rig.calibration.signals(volts, offsets))
    mean = display.take().mean
    assert mean["damper_stroke_x"] == [0.09]  # 60 mm a volt
    assert np.isnan(mean["mass_disp_1_x"][0]) if shown is None else mean["mass_disp_1_x"] == [shown]
