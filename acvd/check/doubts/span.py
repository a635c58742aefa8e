"""The values that are plausible for one setting, and what to say of any other."""

from collections.abc import Iterator
from dataclasses import dataclass

Doubts = Iterator[tuple[str, str]]  # a key, and what is wrong with it and what to do

# By SI unit, those that a bare number may have been meant in, and their sizes.
_MEANT = {
    "s": {"ms": 1e-3, "min": 60.0},
    "m": {"mm": 1e-3, "cm": 1e-2},
    "m/s": {"cm/s": 1e-2, "mm/s": 1e-3},
    "m/s^2": {"gal": 1e-2, "g": 9.80665},
    "m/s^2/V": {"gal/V": 1e-2, "g/V": 9.80665},
    "Hz": {"kHz": 1e3},
    "kg": {"t": 1e3},
    "N": {"kN": 1e3},
    "N/m": {"kN/m": 1e3, "kN/mm": 1e6},
    "N*s/m": {"kN*s/m": 1e3, "kN*s/cm": 1e5},
    "m^2": {"cm^2": 1e-4, "mm^2": 1e-6},
    "Pa": {"MPa": 1e6, "kPa": 1e3},
    "V": {"mV": 1e-3},
    "": {"%": 1e-2},
}


@dataclass(frozen=True)
class Span:
    unit: str
    low: float
    high: float
    if_low: str = "is implausibly small"
    if_high: str = "is implausibly large"

    def doubt(self, key: str, value: float | None) -> Doubts:
        if value is None or self.low * (1 - 1e-9) <= value <= self.high * (1 + 1e-9):
            return
        low = value < self.low
        bound = f"at least {self.show(self.low)}" if low else f"at most {self.show(self.high)}"
        text = f"{self.show(value)} {self.if_low if low else self.if_high}: make it {bound}"
        yield key, text + self.slip(value)

    def slip(self, value: float) -> str:
        """A hint, if the number would be plausible in another unit."""
        for unit, size in _MEANT.get(self.unit, {}).items():
            if value >= 1 and self.low <= value * size <= self.high:
                return (
                    f'. A bare number is in SI units: if you meant "{value:g} {unit}", write that'
                )
        return ""

    def show(self, value: float) -> str:
        return f"{float(f'{value:.3g}'):g} {self.unit}".rstrip()
