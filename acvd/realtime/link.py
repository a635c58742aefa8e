"""The control process's end of the pipes. Threads do the waiting, so that the loop never does."""

import io
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from queue import SimpleQueue
from typing import Any, BinaryIO

from acvd.realtime.protocol import Heartbeat, Order, Quit, Report, Silence

MAX_BACKLOG = 64_000_000  # bytes kept for a service that has stopped reading
_OVERHEAD = 8_000  # bytes in a report besides its samples
_TICK = 0.05  # s


class _Overheard(io.RawIOBase):
    """Tells of every byte, since heartbeats wait behind a long program."""

    def __init__(self, source: Any, heard: Callable[[], None]) -> None:
        self._source, self._heard = source, heard

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        chunk = self._source.read1(min(len(buffer), 1 << 16))
        buffer[: len(chunk)] = chunk
        self._heard()
        return len(chunk)


class Link:
    def __init__(self, source: BinaryIO, sink: BinaryIO) -> None:
        self.orders: deque[tuple[int, Order]] = deque()
        self._outbox: SimpleQueue[tuple[object, int] | None] = SimpleQueue()
        self._queued = self._sent = 0  # bytes; each is written by one thread only
        self._dropped = self._broken = False
        self._progress = threading.Event()
        self._heard = threading.Event()
        source = io.BufferedReader(_Overheard(source, self._heard.set))
        self._sender = threading.Thread(target=self._send_all, args=(sink,), daemon=True)
        self._sender.start()
        threading.Thread(target=self._receive_all, args=(source,), daemon=True).start()

    def expect_heartbeat(self, timeout: float) -> None:
        """From now on, each ``timeout`` seconds of the service's silence become an order."""
        threading.Thread(target=self._listen, args=(timeout,), daemon=True).start()

    def send(self, message: object) -> None:
        self._outbox.put((message, 0))

    def report(self, report: Report) -> None:
        """With no room, samples are dropped. Events have as much room again."""
        backlog = self._queued - self._sent
        if backlog > MAX_BACKLOG:
            self._dropped = True
            report = replace(report, batch=report.batch.without_samples())
            if not report.batch.events or backlog > 2 * MAX_BACKLOG:
                return
        elif self._dropped:
            self._dropped, report = False, replace(report, after_loss=True)
        size = report.batch.volts.nbytes + _OVERHEAD
        self._queued += size
        self._outbox.put((report, size))

    def wait_for_room(self) -> None:
        """Only for a simulated clock that runs faster than real time."""
        while self._queued - self._sent > MAX_BACKLOG // 100 and not self._broken:
            self._progress.wait(0.05)
            self._progress.clear()

    def close(self) -> None:
        self._outbox.put(None)
        self._sender.join(30)

    def _listen(self, timeout: float) -> None:
        silence = 0.0
        while True:
            began = time.perf_counter()
            time.sleep(_TICK)
            # A long tick was a pause of this process, or of the whole PC: not of the service.
            silence += min(time.perf_counter() - began, 2 * _TICK)
            if self._heard.is_set():
                self._heard.clear()
                silence = 0.0
            elif silence >= timeout:
                self.orders.append((0, Silence(timeout)))
                silence = 0.0

    def _receive_all(self, source: BinaryIO) -> None:
        try:
            while True:
                if not isinstance(message := pickle.load(source), Heartbeat):
                    self.orders.append(message)
        except (EOFError, OSError, pickle.UnpicklingError):
            cause = "the service has died"
        except Exception as error:  # a loop that can hear no stop must not go on
            cause = f"the service's orders cannot be read: {error!r}"
        self.orders.append((0, Quit(cause)))

    def _send_all(self, sink: BinaryIO) -> None:
        try:
            while item := self._outbox.get():
                pickle.dump(item[0], sink, pickle.HIGHEST_PROTOCOL)
                sink.flush()
                self._sent += item[1]
                self._progress.set()
        except OSError:
            self._broken = True
