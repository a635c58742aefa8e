"""From volts to every signal, measured and derived, in SI units."""

from collections.abc import Mapping

import numpy as np

from daq.arrays import Floats, Volts
from daq.channels import Channel, Derived
from daq.errors import InputError
from daq.settings import keyed, suggestion


class Calibration:
    """Signals are the channels, in order, followed by the derived channels."""

    def __init__(self, channels: Mapping[str, Channel], derived: Mapping[str, Derived]) -> None:
        self.gains = np.array([channel.gain for channel in channels.values()])
        self.biases = np.array([channel.bias for channel in channels.values()])
        self.units: dict[str, str] = {name: channel.unit for name, channel in channels.items()}
        rows = dict(zip(channels, np.eye(len(channels)), strict=True))
        for name, recipe in derived.items():
            scale = self._add_unit(name, recipe)
            terms = [weight * rows[source] for source, weight in recipe.terms.items()]
            rows[name] = scale * np.sum(terms, axis=0)
        self.names = tuple(rows)
        # Temperatures count from absolute zero; a zeroed channel or a difference counts from zero.
        absolute = np.array([c.unit == "K" and c.max_offset is None for c in channels.values()])
        self.temperatures = {
            name
            for name, row in rows.items()
            if self.units[name] == "K" and abs(row @ absolute) > 1e-9
        }
        self.weights: Floats = np.array(list(rows.values()))  # (signal, channel)

    def _add_unit(self, name: str, recipe: Derived) -> float:
        key = f"derived.{name}"
        if name in self.units:
            raise InputError(f"{key}: a channel already has this name")
        for source in recipe.terms:
            if source not in self.units:
                raise InputError(
                    f"{key}: no channel '{source}' is defined before it"
                    + suggestion(source, self.units)
                )
        units = {self.units[source] for source in recipe.terms}
        if len(units) > 1:
            raise InputError(f"{key}: mixes units {sorted(units)}")
        unit = units.pop()
        self.units[name] = result = unit if recipe.unit is None else recipe.unit
        ratio = f"{result or '1'}/({unit})" if unit else result
        return keyed(f"{key}.times", recipe.times, "" if result == unit else ratio, difference=True)

    def signals(self, volts: Volts, offsets: Floats) -> Floats:
        """(sample, signal) values. A NaN spoils only the signals that use its channel."""
        values: Floats = volts * self.gains + (self.biases - offsets)
        bad = ~np.isfinite(values)
        derived = self.weights[len(self.gains) :].T
        if not bad.any():
            return np.hstack([values, values @ derived])
        extra = np.where(bad, 0.0, values) @ derived
        extra[bad @ (derived != 0)] = np.nan
        return np.hstack([values, extra])
