"""What the control process takes for the service's silence."""

import io
import os
import pickle
import time

from acvd.realtime.link import Link
from acvd.realtime.protocol import Silence
from tests.support.ni import until


def test_a_long_order_is_no_silence_unless_it_stalls():
    order = pickle.dumps((1, bytes(3_000_000)), pickle.HIGHEST_PROTOCOL)
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as source, os.fdopen(writing, "wb") as pipe:
        link = Link(source, io.BytesIO())
        link.expect_heartbeat(1.0)
        for start in range(0, len(order), 100_000):  # over 1.5 s
            pipe.write(order[start : start + 100_000])
            pipe.flush()
            time.sleep(0.05)
        until(lambda: link.orders)
        assert link.orders.popleft()[0] == 1
        pipe.write(order[:100_000])
        pipe.flush()
        assert until(lambda: link.orders)[0] == (0, Silence(1.0))
        link.close()
