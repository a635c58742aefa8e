"""A real service whose own parts fail or take too long."""

import asyncio

import pytest

from acvd.mqtt import commands
from acvd.service import inspection
from acvd.service.background import running
from acvd.service.commands import starter
from tests.support.ni import until
from tests.support.service import quick_rig


def test_the_service_is_honest_and_safe_when_its_parts_fail(tmp_path, monkeypatch):
    def fail(*_):
        raise ZeroDivisionError

    async def never(*_):
        await asyncio.Future()

    monkeypatch.setattr(inspection, "judge_rig", fail)
    monkeypatch.setattr(starter, "prepare_apart", never)
    rig = quick_rig()
    with pytest.raises(ZeroDivisionError), running(rig, tmp_path, mqtt=False) as background:
        assert background.wait_until_ready()
        service, host = background.service, background.service.live.host

        def send(name):
            command = commands.new_command(rig.name, service.status(), name, {}, "ann")
            return background.submit(service.handlers.execute(command))

        # A check that fails is an alarm, and control goes on.
        until(lambda: service.live.alarms.is_active("checks") and service.state().permit)

        # An abort does not wait for a motion that takes for ever to prepare.
        assert send("arm").result(60).ok and service.state().armed
        start = send("start")
        until(lambda: service.sequencer.busy)
        assert send("abort").result(60).ok and not service.state().armed
        assert start.result(60).message == "cancelled: by ann"

        # With no control process, a stop is kept for the next one, but is not confirmed.
        host._child.process.kill()
        until(lambda: not service.live.report.device_open)
        reply = send("stop").result(60)
        assert not reply.ok and "emergency stop" in reply.message
        until(lambda: service.state().needs_reset, timeout=120)

        # When the service itself fails, the control process ends in good order.
        control = host._child.process
        service.live.on_report.append(fail)
        until(lambda: not background.running)
    assert control.returncode == 0
