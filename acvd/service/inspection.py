"""The checks of ``acvd check``, made by the running service, which holds the device."""

import asyncio

from acvd.service.publisher import Publisher
from acvd.service.station import Station


class Inspection:
    def __init__(self, station: Station, publisher: Publisher) -> None:
        self._station, self._publisher = station, publisher

    async def keep_current(self) -> None:
        await asyncio.Future()

    async def renew(self) -> str:
        return ""
