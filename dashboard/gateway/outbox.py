"""What is waiting to go to one browser."""

import asyncio

_MOST = 1500  # frames: the history, and most of a minute besides
_BATCH = 250_000  # bytes


class Outbox:
    """A batch goes only once the last has been read, so a slow browser gets fewer, larger ones
    and stays current. One that stops reading is cut off, and starts afresh."""

    def __init__(self) -> None:
        self._frames: asyncio.Queue[bytes] = asyncio.Queue(_MOST)
        self.read = asyncio.Event()
        self.overflowed = asyncio.Event()

    def put(self, frame: bytes) -> None:
        try:
            self._frames.put_nowait(frame)
        except asyncio.QueueFull:
            self.overflowed.set()

    async def next_batch(self) -> bytes:
        await self.read.wait()
        batch = bytearray(await self._frames.get())
        while len(batch) < _BATCH and not self._frames.empty():
            batch += self._frames.get_nowait()
        self.read.clear()
        return bytes(batch)
