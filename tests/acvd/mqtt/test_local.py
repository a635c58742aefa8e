import asyncio

import pytest

from acvd.mqtt.local import Address, lock_rig, serve_locally
from acvd.mqtt.messages import Reply
from acvd.rig.sections import Broker
from tests.support.service import free_port


@pytest.mark.parametrize("stale", [False, True])
def test_a_service_that_has_its_lock_but_does_not_listen_yet_is_waited_for(stale):
    broker = Broker()
    address = Address.of("rig", broker.host, broker.port)
    if stale:
        address.file.write_text(str(free_port()), encoding="ascii")

    async def answer(line):
        return Reply(id="1", ok=True, message=line.decode())

    async def ask_first():
        asking = asyncio.ensure_future(address.ask(b"status"))
        await asyncio.wait([asking], timeout=0.05)
        assert not asking.done()
        serving = asyncio.ensure_future(serve_locally("rig", broker, answer))
        try:
            return await asking
        finally:
            serving.cancel()
            await asyncio.gather(serving, return_exceptions=True)

    with lock_rig("rig", broker):
        assert Reply.model_validate_json(asyncio.run(ask_first())).message == "status"
