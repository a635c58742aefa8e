"""Each rubber layer, and the scale of the damper's force, from the equations of motion.

    upper(s) = −m·a − F            lower(y) = −m·a − m'·(ÿ + table)

with a the mass's acceleration. Neither needs a model of the damper. The layers' force is a
stiffness, a viscous part and a hysteresis, as in ``sim/rig/specimen.py``.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from acvd.validation.band import rms
from acvd.validation.excerpt import Excerpt
from acvd.validation.regression import Prior, Regression, Solution, Values
from controller.compiled import Floats, kernel
from sim.rig.specimen import Specimen, dahl

LAYERS = {"lower": "frame_disp", "upper": "damper_stroke"}
NEEDS = ("table_accel", "mass_accel", "frame_disp", "damper_stroke", "damper_force")
DELAY = Prior(0.0, 0.015, -0.04, 0.04)  # s, of one group of channels behind another


@kernel
def _hysteresis(travel: Floats, out: Floats) -> None:
    for i in range(1, len(travel)):
        out[i] = dahl(out[i - 1], 1.0, travel[i] - travel[i - 1])


class RubberModel:
    """Stiffnesses are shares of the rig file's. Without a force, only the lower layer is known."""

    def __init__(self, excerpt: Excerpt, specimen: Specimen) -> None:
        self.excerpt, self._specimen, self._band = excerpt, specimen, excerpt.band
        band, signals, d = excerpt.band, excerpt.signals, specimen.damper
        self.layers = list(LAYERS) if signals.keys() >= set(NEEDS) else ["lower"]
        self._blank = excerpt.blank(*(q for q in NEEDS if q in signals))
        self._force = signals.get("damper_force", np.zeros(0))
        self._inertia = d.mass * band.of(signals["mass_accel"]) + self._blank
        frame = band.of(signals["frame_disp"], 2) + band.of(signals["table_accel"])
        self._shear = self._inertia + d.frame_mass * frame
        self._terms = {
            layer: [band.of(signals[LAYERS[layer]], order) for order in (0, 1)]
            for layer in self.layers
        }
        # Noise would wear the hysteresis away, as a dither does.
        bell = np.hanning(2 * band.step + 1)
        self._paths = {
            layer: np.convolve(np.nan_to_num(signals[LAYERS[layer]]), bell / bell.sum(), "same")
            for layer in self.layers
        }
        self._hysteresis = lru_cache(8)(self._hysteresis_of)
        self.enough = np.isfinite(self._blank).sum() >= 2 * band.cycle
        self.size = max(rms(band.level(self._inertia)), 1e-9)
        floor = np.full(len(self.layers), 0.005 * self.size)
        self.regression = Regression(self.misfit, band.cycle, floor)
        beta = 0.03 * band.period / math.pi  # of 3% damping
        length = math.log(specimen.hysteresis_length)
        self.priors = {
            **{f"{layer}_stiffness": Prior(1, 2, -20, 20) for layer in self.layers},
            "rubber_hysteresis": Prior(specimen.rubber_hysteresis, 0.04, 0, 0.25),
            "log_length": Prior(length, 0.5, length - 2, length + 2),
            "rubber_beta": Prior(specimen.rubber_beta, beta),
        }
        if "upper" in self.layers:  # which may differ a little from the lower one
            self.priors |= {
                "upper_hysteresis": Prior(0, 0.25, -1, 3),
                "upper_beta": Prior(0, beta / 2),
                "force_gain": Prior(1, 1),
                "force_delay": DELAY,
                "frame_delay": DELAY._replace(spread=0.008),
                # A seal's friction does not show in the pressures.
                "unseen_friction": Prior(
                    0, self.size / 10, 0, 4 * specimen.friction + self.size / 5
                ),
            }
            speed = self._terms["upper"][1]
            self._sliding = np.tanh(speed / max(0.1 * rms(speed), 1e-12))
            if "chamber_sum" in signals:  # then each chamber has its own gain
                self.priors["force_skew"] = Prior(0, 0.5)
                self._chambers = band.of(signals["chamber_sum"])
        self.start = {name: prior.value for name, prior in self.priors.items()}

    def _hysteresis_of(self, layer: str, log_length: float) -> Floats:
        out = np.zeros(len(self._paths[layer]))
        _hysteresis(self._paths[layer] / math.exp(log_length), out)
        return self._band.of(out)

    def misfit(self, v: Values) -> Floats:
        rows = []
        for layer in self.layers:
            upper, (travel, speed) = layer == "upper", self._terms[layer]
            elastic, strength = replace(
                self._specimen,
                rubber_hysteresis=v["rubber_hysteresis"]
                * (1 + upper * v.get("upper_hysteresis", 0)),
                hysteresis_length=math.exp(v["log_length"]),
            ).rubber()
            late = v.get("frame_delay", 0) * self._terms["lower"][1]
            beta = v["rubber_beta"] + upper * v.get("upper_beta", 0)
            force = elastic * (travel + (-late if upper else late) + beta * speed)
            force += strength * self._hysteresis(layer, v["log_length"])
            force *= v[f"{layer}_stiffness"] * getattr(self._specimen.damper, f"{layer}_stiffness")
            if upper:
                force += v["force_gain"] * self._band.of(self._force, 0, v["force_delay"])
                force += v["unseen_friction"] * self._sliding
                if "force_skew" in v:
                    force += v["force_skew"] * self._chambers
            rows.append(force + (self._inertia if upper else self._shear))
        return self._band.level(np.array(rows))

    def fit(self) -> Solution:
        return self.regression.solve(self.priors, self.start)

    def errors(self, values: Values, least: float = 0.0) -> dict[str, float]:
        """What each layer's equation leaves beyond ``least``, over the mass's inertia."""
        left = zip(self.layers, self.misfit(values), strict=True)
        return {layer: max(rms(row) - least, 0) / self.size for layer, row in left}

    def loses_too_much(self, v: Values) -> bool:
        """Whether the upper layer would have to be the damper, for its equation to hold."""
        speed = rms(self._terms["upper"][1] + self._blank) * self._specimen.damper.upper_stiffness
        extra = (v["rubber_beta"] + v["upper_beta"] - self._specimen.rubber_beta) * speed
        return extra + v["unseen_friction"] > 0.15 * self.size

    def strangeness(self) -> float:
        """A χ² of the fitted specimen among sound ones, to choose between two sensors by."""
        v = self.fit().values
        spreads = {"lower_stiffness": 0.15, "upper_stiffness": 0.3, "force_gain": 0.03}
        off = sum(math.log(max(v.get(name, 1), 1e-3)) ** 2 / s**2 for name, s in spreads.items())
        return off + sum((error / 0.02) ** 2 for error in self.errors(v).values())
