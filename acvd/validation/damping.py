"""The damper and its valves, from the measured force and stroke alone.

The force is the input: by the law in ``sim/rig/specimen.py`` it gives the stroke's velocity, which
is compared with the measured one. That needs no mass or rubber, and has the noisy signal, the
stroke, on the side where noise causes no bias.
"""

import math
from collections.abc import Sequence

import numpy as np

from acvd.validation.band import noise_of, rms
from acvd.validation.excerpt import Excerpt
from acvd.validation.parameters import changed, damping_names, unknowns
from acvd.validation.regression import Prior, Regression, Solution, Values
from acvd.validation.rubber import DELAY
from controller.compiled import Floats, kernel
from sim.rig.specimen import Specimen

NEEDS = ("damper_force", "damper_stroke")
_RANGE = math.log(1e4)  # a coefficient is sought within this factor of the rig file's
_LAGS = (
    0.0,
    0.05,
    0.1,
    0.15,
    0.2,
    0.3,
    0.4,
    0.55,
    0.7,
    0.85,
    1.0,
    1.25,
    1.5,
    1.75,
    2,
    2.5,
    3,
    4,
    6,
)
CLEAR = 25.0  # the fall in χ² that shows a thing to be there


@kernel
def _gap(force: Floats, stroke: Floats, slack: float, backlash: float, out: Floats) -> None:
    """A force holds the joints at one end of their play. Without one, they take up the stroke."""
    for i in range(1, len(force)):
        if abs(force[i]) > slack:
            out[i] = math.copysign(backlash, force[i])
        else:
            out[i] = min(max(out[i - 1] + stroke[i] - stroke[i - 1], -backlash), backlash)


class DamperModel:
    """A mode's parameter is the log of its coefficient over the rig file's. A switch's, such as
    "A to D", is the time from the drive voltage's change until the oil's is half made.
    """

    def __init__(
        self, excerpt: Excerpt, specimen: Specimen, names: Sequence[str], exponent_spread: float
    ) -> None:
        self.excerpt, self._specimen, self._band = excerpt, specimen, excerpt.band
        band, modes, signals = excerpt.band, excerpt.modes, excerpt.signals
        self._modes, self._names, self._blank = names, damping_names(names), excerpt.blank(*NEEDS)
        self._stroke, force = (np.nan_to_num(signals[q]) for q in ("damper_stroke", "damper_force"))
        self.velocity = band.of(self._stroke, 1) + self._blank
        self.enough = np.isfinite(self._blank).sum() >= band.cycle
        self._noise = noise_of(signals["damper_stroke"]) * float(np.linalg.norm(band.kernel(1)))
        if band.step > 3:  # hum and noise would pass for friction
            force = np.convolve(force, [0.25, 0.5, 0.25], "same")
        self.force = force - self._baseline(force)
        self._ramp = np.linspace(-1, 1, len(force))
        self._frame = band.of(signals["frame_disp"], 2) if "frame_disp" in signals else None
        self.switches = np.flatnonzero(np.diff(modes)) + 1
        self.kinds = [
            "" if row in excerpt.starts else f"{names[modes[row - 1]]} to {names[modes[row]]}"
            for row in self.switches
        ]
        self._sequence = modes[[0, *self.switches]]

        self.force_size = size = max(rms(self.force[excerpt.usable]), 1e-9)
        self.size = max(rms(self.velocity), 1e-12)
        travel = self.size * band.period / math.tau
        self._slack = max(3 * noise_of(signals["damper_force"]), 0.03 * size)
        self.regression = Regression(self.misfit, band.cycle, np.array([0.005 * self.size]))
        self.priors = {
            **{self._names[m]: Prior(0, 2, -_RANGE, _RANGE) for m in np.unique(modes)},
            "friction": Prior(min(specimen.friction, size / 2), size / 2, 0),
            "compliance": Prior(1 / specimen.series_stiffness, travel / size / 4, 0),
            "backlash": Prior(specimen.backlash, travel / 2, 0),
            "velocity_exponent": Prior(specimen.velocity_exponent, exponent_spread, 0.1, 2.5),
            "offset": Prior(0, size / 10),
            "drift": Prior(0, size / 20),
            "force_delay": DELAY,
            **{kind: Prior(0, 1, -1, 2 * _LAGS[-1]) for kind in self.kinds if kind},
        }
        self.start = unknowns(specimen, names) | {n: p.value for n, p in self.priors.items()}
        self.start["frame_delay"] = 0.0

    def _baseline(self, force: Floats) -> Floats:
        """Pressures drift. Their zero is the line about which the force follows the velocity."""
        excerpt, band, line = self.excerpt, self._band, np.zeros(len(force))
        known = np.isfinite(excerpt.signals["damper_force"] + excerpt.signals["damper_stroke"])
        conductance = 1 / np.array(self._specimen.damper.dampings)[excerpt.modes]
        weights, force = conductance / conductance.max() * known, force.copy()
        places = np.arange(len(force))[band.rows(len(force))]
        if len(places):  # so that a cycle that is cut off does not tilt the line
            speed = np.interp(
                np.arange(len(force)),
                places,
                np.nan_to_num(band.of(excerpt.signals["damper_stroke"], 1)),
            )
            for rows in (known & (excerpt.modes == mode) for mode in np.unique(excerpt.modes)):
                force[rows] -= (
                    speed[rows]
                    * (force[rows] @ speed[rows])
                    / max(speed[rows] @ speed[rows], 1e-30)
                )
        for rows in np.split(np.arange(len(force)), excerpt.starts[1:]):
            degree = int(len(rows) * self._band.dt > 15 * self._band.period)
            w = np.sqrt(weights[rows] * np.hanning(len(rows) + 2)[1:-1] ** 0.5)
            basis = np.vander(np.linspace(-1, 1, len(rows)), degree + 1)
            line[rows] = basis @ np.linalg.lstsq(basis * w[:, None], force[rows] * w)[0]
        return line

    def specimen(self, v: Values) -> Specimen:
        return changed(self._specimen, self._modes, v)

    def _dampings(self, v: Values, specimen: Specimen) -> Floats:
        """For each row."""
        each, dt = 1 / np.array(specimen.damper.dampings)[self._sequence], self._band.dt
        if len(each) == 1:
            return np.full(len(self.force), 1 / each[0])
        middles = self.switches - 0.5 + np.array([v.get(kind, 0) for kind in self.kinds]) / dt
        half = max(v["valve_ramp"] / dt, 1) / 2
        knots = np.maximum.accumulate(np.add.outer(middles, [-half, half]).ravel())
        return np.asarray(1 / np.interp(np.arange(len(self.force)), knots, each.repeat(2)[1:-1]))

    def misfit(self, v: Values) -> Floats:
        band, specimen = self._band, self.specimen(v)
        force = self.force - v["offset"] - v["drift"] * self._ramp
        give = np.zeros(len(force))
        if specimen.backlash:
            _gap(force, self._stroke, self._slack, specimen.backlash, give)
        flow = specimen.flow(force, self._dampings(v, specimen))
        travel = (np.cumsum(flow) - flow / 2) * band.dt + give + v["compliance"] * force
        left = self.velocity - band.of(travel, 1, v["force_delay"])
        if v["frame_delay"] and self._frame is not None:
            left -= v["frame_delay"] * self._frame
        return band.level(left[None])

    def beyond_noise(self, values: Values) -> float:
        """What the law leaves, over the stroke's velocity."""
        return max(rms(self.misfit(values)) - 2 * self._noise, 0) / self.size

    def strangeness(self, found: Solution) -> float:
        """How far the fitted damper is from the rig file's, to choose between two timelines by."""
        off = [abs(found.values[n]) - 2 * found.error(n) for n in self._names if n in found.free]
        return self.beyond_noise(found.values) + max(0, *off)

    def use_of(self, mode: int, values: Values) -> tuple[float, bool]:
        """A mode's typical velocity, and whether the oil flowed clearly for a whole period."""
        band, c = self._band, self._specimen.damper.dampings[mode]
        rows = (self.excerpt.modes[band.rows(len(self.force))] == mode) & np.isfinite(self._blank)
        oil = np.abs(band.of(self.force)[rows]) - values["friction"]
        speed = np.abs(self.velocity[rows])
        play = math.tau * values["backlash"] / band.period
        least = max(values["friction"] / c, 10 * self._noise, play)
        flowing = np.maximum(speed, oil / c) > least
        typical = float(np.sum(speed**3) / max(np.sum(speed**2), 1e-30))
        return typical, bool(flowing.sum() >= band.cycle)

    def voltage_lags(self) -> dict[str, float]:
        """By kind of switch, the usual time from the command to the drive voltage's change."""
        waits, kinds = self.excerpt.since_command[self.switches], np.array(self.kinds)
        # A voltage that changes with no command, or back again at once, is a glitch.
        dwell = np.diff(self.switches, append=len(self.force))
        real = (waits < _LAGS[-1]) & (dwell > 2) & (np.roll(dwell, 1) + (len(dwell) < 2) * 3 > 2)
        return {
            k: float(np.median(waits[real & (kinds == k)]))
            for k in map(str, dict.fromkeys(kinds[real]))
            if k
        }

    def oil_lag(self, found: Solution) -> float:
        """From a drive voltage's change to the start of the valve's, over all switches."""
        if not (kinds := [kind for kind in self.kinds if kind]):
            return 0.0
        weights = [found.error(kind) ** -2 for kind in kinds]
        middle = float(np.average([found.values[kind] for kind in kinds], weights=weights))
        return max(0.0, middle - found.values["valve_ramp"] / 2)

    def fit(self) -> Solution:
        """Everything but a relief valve, which stays as the rig file has it."""
        found = self.regression.solve(self.priors, self.start | self._first_guess())
        if len(self.excerpt.starts) > 1:
            self._zero_each_stretch(found.values)
            found = self.regression.solve(self.priors, found.values)
        for _ in range(2):  # a lag has many local minima
            if (values := self._better_lags(found)) == found.values:
                break
            found = self.regression.solve(self.priors, values)
        if self._frame is not None:  # lasers usually share a module, so this has to be shown
            slope = self._band.level(self._frame + self._blank)
            if self._promise(found, slope) > 0.15:
                self.priors["frame_delay"] = DELAY
                found = self.regression.solve(self.priors, found.values)
        return found

    def _zero_each_stretch(self, values: Values) -> None:
        """The fit's own offset and drift are shared by all the stretches."""
        left, starts, step = self.misfit(values)[0], self.excerpt.starts, self.force_size / 100
        owner = np.searchsorted(starts, np.arange(len(self.force)), side="right") - 1
        along = np.concatenate([np.linspace(-1, 1, count) for count in np.bincount(owner)])
        shapes, force, slopes = np.array([np.ones(len(along)), along]), self.force, []
        for shape in shapes:
            self.force = force + step * shape
            slopes.append(self.misfit(values)[0] - left)
        changes = np.zeros((len(starts), 2))
        for number in range(len(starts)):
            own = (owner[self._band.rows(len(force))] == number) & np.isfinite(left)
            if own.sum() > 4 * self._band.cycle:
                changes[number] = np.linalg.lstsq(np.transpose(slopes)[own], -left[own])[0]
        self.force = force + step * (changes.clip(-20, 20)[owner].T * shapes).sum(axis=0)

    def _first_guess(self) -> Values:
        """Each mode's ratio of force to velocity."""
        force, guess = self._band.of(self.force), {}
        modes = self.excerpt.modes[self._band.rows(len(self.force))]
        for mode in np.unique(modes):
            rows = (modes == mode) & np.isfinite(self.velocity)
            if (speed := rms(self.velocity[rows])) > 0 and (load := rms(force[rows])) > 0:
                load = max(load - self.start["friction"], load / 2)
                ratio = load / speed / self._specimen.damper.dampings[mode]
                guess[self._names[mode]] = math.log(ratio)
        return guess

    def _better_lags(self, found: Solution) -> Values:
        values, kinds = found.values, [kind for kind in dict.fromkeys(self.kinds) if kind]
        least = self.regression.cost(values, found.scales) - CLEAR / 5
        for group in [kinds, *([kind] for kind in kinds)][len(kinds) < 2 :]:
            for lag in _LAGS:
                trial = values | dict.fromkeys(group, float(lag))
                if (cost := self.regression.cost(trial, found.scales)) < least:
                    least, values = cost, trial
        return values

    def _promise(self, found: Solution, slope: Floats) -> float:
        """The share of the misfit that one more term, of this shape, would explain."""
        column = np.zeros(len(found.residuals))
        column[: len(slope)] = np.nan_to_num(slope)
        column -= found.jacobian @ np.linalg.lstsq(found.jacobian, column)[0]
        total = (column @ column) * (found.residuals @ found.residuals)
        return float((column @ found.residuals) ** 2 / total) if total > 0 else 0.0

    def with_ramp(self, found: Solution) -> Solution | None:
        """The fit with the valves' ramp free too, if the run shows another than the rig file's."""
        if not any(self.kinds):
            return None
        priors = {name: self.priors[name] for name in found.free}
        priors["valve_ramp"] = Prior(self._specimen.valve_ramp, 0.5, 0, 2)
        start = found.values | {
            "valve_ramp": max(self._specimen.valve_ramp, self._band.period / 10)
        }
        trial = self.regression.solve(priors, start, found.scales)
        before, after = (self.regression.cost(s.values, found.scales) for s in (found, trial))
        return trial if before - after > CLEAR else None

    def with_relief(self, found: Solution) -> Solution | None:
        """The fit with a relief valve's values free too, if the run shows one that it lacks."""
        oil = np.maximum(np.abs(self.force - found.values["offset"]) - found.values["friction"], 0)
        peak = float(oil[self.excerpt.usable].max(initial=0))
        promises = {}
        for level in (peak * np.arange(0.35, 0.96, 0.1)).tolist():
            excess = np.copysign(np.maximum(oil - level, 0), self.force)
            promises[level] = self._promise(
                found, self._band.level(self._band.of(excess) + self._blank)
            )
        level = max(promises, key=promises.__getitem__)
        if promises[level] < 0.08:
            return None
        usual = self.size / self.force_size
        priors = self.priors | {
            "relief_force": Prior(level, peak / 2, peak / 10, peak),
            "bypass": Prior(usual, 30 * usual, 0),
        }
        trial = self.regression.solve(
            priors, found.values | {"relief_force": level, "bypass": usual}
        )
        before, after = (self.regression.cost(s.values, trial.scales) for s in (found, trial))
        # A valve that passes less than the orifice does is only a bend in the orifice's law.
        stiffest = max(self.specimen(trial.values).damper.dampings)
        opens = trial.values["bypass"] * stiffest > 1
        if not opens or before - after < max(CLEAR, 0.25 * before):
            return None
        self.priors = priors
        return trial
