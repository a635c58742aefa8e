"""The checks of a device that is already open. The running service uses these too."""

from pathlib import Path

from acvd.check.findings import Finding
from acvd.check.sensors import judge_sensors
from acvd.check.setup import judge_channels, judge_device, judge_disk
from acvd.rig.model import Rig
from daq.arrays import Volts
from daq.backend import DeviceInfo

SAMPLE_TIME = 2.0  # s of samples that are enough to judge


def judge_rig(
    rig: Rig, device: DeviceInfo, volts: Volts, data: Path, at_rest: bool = True
) -> list[Finding]:
    """``volts`` is the latest (sample, channel) block. Touches the disk, but not the device."""
    return [
        *judge_device(rig, device),
        *judge_sensors(rig, volts, device.rate, device.simulated, at_rest),
        *judge_channels(rig),
        judge_disk(rig, device.rate, data),
    ]
