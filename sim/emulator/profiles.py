"""The hardware that can be emulated, with the figures of NI's specifications."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from daq.errors import InputError
from daq.wiring import Wiring

Profile = Literal["x-series", "cdaq", "no-watchdog"]
Kind = Literal["ai", "ao", "di", "do"]
DIFFERENTIAL, RSE, NRSE, PSEUDO_DIFFERENTIAL = 10106, 10083, 10078, 12529


class DriverError(Exception):
    """What the driver would answer, with its error number."""

    def __init__(self, code: int, message: str) -> None:
        super().__init__(message)
        self.code = code


@dataclass(frozen=True)
class Product:
    name: str
    ai: int = 0  # single-ended
    ao: int = 0
    di: int = 0
    do: int = 0
    port_width: int = 8
    ranges: tuple[float, ...] = (0.2, 1.0, 5.0, 10.0)  # ± V
    max_rate: float = 250e3  # samples a second, shared by the channels of one converter
    delta_sigma: bool = False  # a converter to each channel, with IEPE and few rates
    timebase: float = 80e6
    max_watchdog: float = 0.0  # s; 0: it has none

    def terminals(self, kind: Kind) -> list[str]:
        numbers = range(getattr(self, kind))
        if kind in ("ai", "ao"):
            return [f"{kind}{n}" for n in numbers]
        return [f"port{n // self.port_width}/line{n % self.port_width}" for n in numbers]

    def wirings(self, number: int) -> tuple[int, ...]:
        """An input's terminal configurations. A differential one takes the input 8 above it."""
        if self.delta_sigma:
            return (PSEUDO_DIFFERENTIAL,)
        return (DIFFERENTIAL, RSE, NRSE) if number % 16 < 8 else (RSE, NRSE)


_CARDS = {
    "x-series": Product("PXIe-6355", 80, 2, 24, 24, max_rate=1e6, timebase=100e6, max_watchdog=34),
    "no-watchdog": Product("USB-6225", 80, 2, 24, 24, timebase=20e6),
}
_CHASSIS = Product("cDAQ-9189", max_watchdog=107)
MODULES = {
    "9234": Product("NI 9234", ai=4, ranges=(5.0,), max_rate=51200, delta_sigma=True),
    "9205": Product("NI 9205", ai=32),
    "9474": Product("NI 9474", do=8),
    "9476": Product("NI 9476", do=32, port_width=32),
    "9263": Product("NI 9263", ao=4),
    "9421": Product("NI 9421", di=8),
}
DEFAULT_MODULES = ("9234", "9205", "9205", "9476", "9263", "9421")
_SLOT = re.compile(r"Mod\d+$", re.IGNORECASE)


def normal(terminal: str) -> str:
    return terminal.strip(" /").lower()


def guess_profile(wiring: Wiring) -> Profile:
    if any(_SLOT.search(normal(terminal).partition("/")[0]) for terminal in wiring.terminals()):
        return "cdaq"
    device = wiring.device
    return "no-watchdog" if device.heartbeat_line or device.accept_no_watchdog else "x-series"


class Hardware:
    """A profile's devices, under the names that a rig file gives them."""

    def __init__(self, profile: Profile, wiring: Wiring, modules: Sequence[str]) -> None:
        names = [terminal.strip(" /").partition("/")[0] for terminal in wiring.terminals()]
        self.chassis: str | None = None
        if profile == "cdaq":
            if not set(modules) <= MODULES.keys() or len(modules) > 8:
                raise InputError(f"a chassis takes up to 8 modules of {', '.join(MODULES)}")
            self.chassis = _SLOT.sub("", names[0]) if _SLOT.search(names[0]) else "cDAQ1"
            self.devices = {self.chassis: _CHASSIS} | {
                f"{self.chassis}Mod{slot}": MODULES[module]
                for slot, module in enumerate(modules, 1)
            }
        else:
            self.devices = dict.fromkeys({n.lower(): n for n in names}.values(), _CARDS[profile])

    def product(self, terminal: str) -> Product:
        """Of a device, or of one of its terminals."""
        for name, product in self.devices.items():
            if name.lower() == normal(terminal).partition("/")[0]:
                return product
        raise DriverError(-200220, f"Device identifier is invalid: {terminal}.")

    def host(self, terminal: str) -> str:
        """The card or chassis that clocks and guards a terminal."""
        return normal(self.chassis or terminal).partition("/")[0]

    def require(self, terminal: str, kind: Kind) -> Product:
        product = self.product(terminal)
        if normal(terminal).partition("/")[2] not in product.terminals(kind):
            raise DriverError(-200170, f"Physical channel {terminal} does not exist.")
        return product

    def real_rate(self, inputs: Sequence[str], wanted: float) -> float:
        """The rate that a task with these inputs runs at: the next one up that it can make."""
        devices = [normal(terminal).partition("/")[0] for terminal in inputs]
        for name in devices:
            product = self.product(name)
            most = product.max_rate / (1 if product.delta_sigma else devices.count(name))
            if wanted > most:
                raise DriverError(-200081, f"{product.name} can take {most:g} Hz at most.")
        if any(self.product(name).delta_sigma for name in devices):
            return 51200 / min(31, math.floor(51200 / wanted + 1e-9))
        timebase = self.product(self.host(inputs[0])).timebase
        return timebase / math.floor(timebase / wanted + 1e-6)
