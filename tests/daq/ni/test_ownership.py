"""A device server keeps a dead controller's tasks. Only a dead one's may be taken."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import pytest
from nidaqmx.constants import AcquisitionType

from daq.errors import DeviceError
from daq.ni.backend import NiBackend
from daq.ni.connection import Connection
from tests.support.ni import changed, emulated

ON, HALF = (True,) * 4, (True, False, True, False)


def backend_for(rig):
    return contextlib.closing(NiBackend(rig.wiring()))


def test_a_live_owner_keeps_the_device():
    with emulated() as (emulator, rig), backend_for(rig) as owner, backend_for(rig) as second:
        owner.open()
        owner.write(ON, True)
        since = emulator.changed_at
        with ThreadPoolExecutor() as pool:
            attempt = pool.submit(second.open)
            while not attempt.done():
                owner.read(10)
                owner.write(ON, True)
        with pytest.raises(DeviceError, match="in use by another acvd"):
            attempt.result()
        owner.read(10)
        assert (emulator.contacts, emulator.changed_at) == ((ON, True), since)


@pytest.mark.parametrize("profile", ["x-series", "cdaq"])
def test_a_silent_owner_loses_it_and_cannot_harm_its_successor(profile):
    with emulated(profile) as (emulator, rig), backend_for(rig) as frozen:
        frozen.open()
        frozen.read(10)
        frozen.write(ON, True)
        with backend_for(changed(rig, {"device.watchdog": 2, "device.read_timeout": 2})) as heir:
            heir.open()
            assert emulator.contacts.safe
            heir.read(10)
            heir.write(HALF, True)
            with pytest.raises(DeviceError, match="no longer holds"):
                frozen.read(10)
            frozen.close()
            heir.read(10)
            assert emulator.contacts == (HALF, True)


@pytest.mark.parametrize("profile", ["x-series", "cdaq"])
def test_another_programs_task_is_left_alone(profile):
    with (
        emulated(profile) as (_, rig),
        contextlib.closing(Connection(rig.device)) as connection,
        connection.task("theirs") as task,
        backend_for(rig) as backend,
    ):
        task.ai_channels.add_ai_voltage_chan(rig.channels["table_accel_x"].input)
        task.timing.cfg_samp_clk_timing(2000, sample_mode=AcquisitionType.CONTINUOUS)
        task.start()
        with pytest.raises(DeviceError, match="in use by another program"):
            backend.open()
        assert task.in_stream.curr_read_pos == 0
        task.stop()
        backend.open()
