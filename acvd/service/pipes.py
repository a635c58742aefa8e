"""The service's end of the pipes to a control process."""

import asyncio
import contextlib
import pickle
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from acvd.launch.child import spawn
from acvd.realtime.protocol import Quit

_TO_QUIT = 10.0


class Child:
    """One control process. Threads do the pipes' waiting."""

    def __init__(self) -> None:
        self.process = spawn("acvd.realtime.process")
        self.inbox: asyncio.Queue[Any] = asyncio.Queue()
        self.room = threading.Semaphore(16)
        self._writer = ThreadPoolExecutor(1)
        loop = asyncio.get_running_loop()
        threading.Thread(target=self._read_all, args=(loop,), daemon=True).start()

    def send(self, message: object) -> None:
        self._writer.submit(self._write, message)

    async def dismiss(self, cause: str) -> None:
        """Let it lower the outputs itself: a device may have no watchdog."""
        self.send((0, Quit(cause)))
        self.room.release(1000)
        with contextlib.suppress(subprocess.TimeoutExpired):
            await asyncio.to_thread(self.process.wait, _TO_QUIT)

    async def end(self) -> None:
        self.process.kill()
        self.room.release(1000)
        await asyncio.to_thread(self.process.wait)
        self._writer.submit(self._write, None)
        self._writer.shutdown(wait=False)

    def _write(self, message: object) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError):
            if message is None:
                self.process.stdin.close()
            else:
                pickle.dump(message, self.process.stdin, pickle.HIGHEST_PROTOCOL)
                self.process.stdin.flush()

    def _read_all(self, loop: asyncio.AbstractEventLoop) -> None:
        assert self.process.stdout
        with self.process.stdout as pipe, contextlib.suppress(RuntimeError):  # the loop has closed
            with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                while self.room.acquire():
                    loop.call_soon_threadsafe(self.inbox.put_nowait, pickle.load(pipe))
            loop.call_soon_threadsafe(self.inbox.put_nowait, None)
