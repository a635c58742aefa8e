"""What the table did in a run, against the signal that the run keeps."""

import math
from typing import TypedDict

import numpy as np

from acvd.rig import following
from acvd.rig.model import Rig
from acvd.tables import Table, cell
from daq.arrays import Floats
from daq.drive import Drive
from daq.recording.batch import Batch

_TICKS_A_CYCLE = 64  # at the band's edge
_PERIODS = np.geomspace(0.6, 9.0, 15)  # of the band's edge: 0.2 to 3 s for the specimen
_WIDEST, _WIDEST_TRIGGERED = 0.5, 120.0  # s to either side in which a lag is sought
_FEWEST = 10  # ticks


class AxisAchieved(TypedDict):
    """None stands for what could not be measured, as on an axis that was to stay still.

    target_rms, achieved_rms  m/s², within the specimen's band
    judged                    whether the target ever stood clear of the noise
    gain                      achieved over target, within the band; negative for a wrong sign
    lag                       s; for a table with its own controller, only the trigger's error
    rms_error, band_error     of the target's RMS, with the lag taken out: whole, and in the band
    periods, spectrum_ratio   s, and achieved over target pseudo-acceleration at 5% damping
    spectrum_error            that ratio's furthest from 1
    """

    target_rms: float
    achieved_rms: float
    judged: bool
    gain: float | None
    lag: float | None
    rms_error: float | None
    band_error: float | None
    periods: list[float]
    spectrum_ratio: list[float]
    spectrum_error: float | None


class Achieved:
    """Feed it a run's batches in order. It compares them up to the motion's end, or its abort."""

    def __init__(
        self, drive: Drive, rig: Rig, rate: float, time_zero: int, triggered: bool
    ) -> None:
        self._drive, self._rig, self._rate, self._triggered = drive, rig, rate, triggered
        self._first = time_zero - round(drive.lead * drive.dt * rate)
        self._tick = max(1, int(rate / (_TICKS_A_CYCLE * rig.following_band)))
        self._step = self._tick / rate
        longest = len(drive.values) * drive.dt + triggered * _WIDEST_TRIGGERED
        self._sums, self._counts = np.zeros((2, math.ceil(longest / self._step), len(rig.axes)))
        weights = following.weights_of([f"table_accel_{axis}" for axis in rig.axes], rig)
        self._channels = np.flatnonzero(weights.any(axis=0))
        self._weights = weights[:, self._channels]
        self._end = math.inf

    def add(self, batch: Batch) -> None:
        for event in batch.events:
            if event.get("phase") == "ending":
                self._end = min(self._end, event["sample"])
        samples = np.arange(batch.first, batch.end)
        ticks = (samples - self._first) // self._tick
        kept = (ticks >= 0) & (ticks < len(self._sums)) & (samples < self._end)
        if not kept.any():
            return
        calibration, used, ticks = self._rig.calibration, self._channels, ticks[kept]
        readings = batch.volts[:, used][kept] * calibration.gains[used]
        readings += (calibration.biases - batch.offsets)[used]
        rows = slice(ticks[0], ticks[-1] + 1)
        for axis, weights in enumerate(self._weights):
            values = readings[:, weights != 0] @ weights[weights != 0]
            known = np.isfinite(values)
            self._sums[rows, axis] += np.bincount(ticks - ticks[0], np.where(known, values, 0))
            self._counts[rows, axis] += np.bincount(ticks - ticks[0], known)

    def result(self) -> dict[str, AxisAchieved]:
        """By axis. Empty if the run ended before the table was to move."""
        rig, drive, step = self._rig, self._drive, self._step
        known = self._counts == self._tick
        if known.any(axis=1).sum() < _FEWEST:
            return {}
        count = int(np.flatnonzero(known.any(axis=1))[-1]) + 1
        known, measured = known[:count], (self._sums / self._tick * known)[:count]
        whole = following.tick_means(
            drive.values, drive.dt, self._rate, self._tick, len(self._sums)
        )
        target = following.as_measured(whole, step, rig)
        taps = following.band_taps(rig.following_band, step)
        slow_target, slow = (following.filtered(values, taps) for values in (target, measured))
        start = self._start(slow_target, slow) if self._triggered else 0.0
        return {
            axis: self._compare(target[:, i], measured[:, i], known[:, i], taps, start)
            for i, axis in enumerate(rig.axes)
        }

    def _start(self, target: Floats, measured: Floats) -> float:
        """Ticks by which a table's own controller began later than the trigger said."""
        reach = round(_WIDEST_TRIGGERED / self._step)
        pairs = zip(target.T, measured.T, strict=True)
        likeness = np.sum([np.abs(_likeness(*pair, reach)) for pair in pairs], axis=0)
        # A steady sine fits at many starts, and the trigger's is the likeliest.
        return float(np.argmax(likeness * np.bartlett(2 * reach + 1) ** 0.5) - reach)

    def _compare(
        self, target: Floats, measured: Floats, known: Floats, taps: Floats, start: float
    ) -> AxisAchieved:
        def in_band(values: Floats) -> Floats:
            return following.filtered(values[:, None], taps)[:, 0]

        slow, lag = in_band(measured), start
        if target.any():
            lag += self._lag(in_band(_delayed(target, start, len(target))), slow)
        target = _delayed(target, lag, len(measured)) * known
        wanted, floor = in_band(target), following.floor_of(self._rig)
        window = min(len(wanted), round(1 / self._step))
        strongest = following.running_mean(wanted[:, None] ** 2, window).max()
        result = AxisAchieved(
            target_rms=_rms(wanted), achieved_rms=_rms(slow), judged=bool(strongest > floor**2),
            gain=None, lag=None, rms_error=None, band_error=None,
            periods=[], spectrum_ratio=[], spectrum_error=None,
        )  # fmt: skip
        if _rms(wanted) < floor / 100:
            return result
        periods = _PERIODS / self._rig.following_band
        ratio = self._spectrum(measured, periods) / self._spectrum(target, periods)
        result["gain"] = gain = float(slow @ wanted / (wanted @ wanted))
        result["lag"] = lag * self._step if abs(gain) > 0.1 else None
        result["rms_error"] = _rms(measured - target) / _rms(target)
        result["band_error"] = _rms(slow - wanted) / _rms(wanted)
        result["periods"], result["spectrum_ratio"] = periods.tolist(), ratio.tolist()
        result["spectrum_error"] = float(np.abs(ratio - 1).max())
        return result

    def _lag(self, target: Floats, measured: Floats) -> float:
        """In ticks. A sine fits at every half cycle, so a lag that a table may have comes first."""
        reach = round(_WIDEST / self._step)
        likeness = _likeness(target, measured, reach)
        lags = np.arange(-reach, reach + 1) * self._step
        middle = self._rig.table.max_lag / 2 * (not self._triggered)
        best = int(np.argmax((np.abs(likeness) * (1 - 0.3 * np.abs(lags - middle)))[1:-1])) + 1
        size = likeness * np.sign(likeness[best])
        while 1 < best < 2 * reach - 1 and (rise := np.argmax(size[best - 1 : best + 2]) - 1):
            best += int(rise)
        before, top, after = size[best - 1 : best + 2]
        bend = 2 * top - before - after
        return best - reach + float(np.clip((after - before) / (2 * bend), -1, 1) if bend else 0)

    def _spectrum(self, accel: Floats, periods: Floats) -> Floats:
        from sim.motions.motion import Motion
        from sim.motions.spectra import response_spectrum

        motion = Motion("", self._step, accel)
        return response_spectrum(motion, periods, steps_a_period=16).pseudo_acceleration


def achieved_table(axes: dict[str, AxisAchieved]) -> Table:
    rows = [
        [
            name,
            cell(axis["gain"], "z.2f"),
            cell(axis["lag"], "z.0f", 1e3),
            cell(axis["rms_error"], ".0%"),
            cell(axis["band_error"], ".0%"),
            f"{min(ratio):.2f} to {max(ratio):.2f}" if (ratio := axis["spectrum_ratio"]) else "-",
        ]
        for name, axis in axes.items()
    ]
    return Table(["axis", "gain", "lag [ms]", "RMS error", "in band", "ratio of spectra"], rows)


def _likeness(target: Floats, measured: Floats, reach: int) -> Floats:
    """By lag within ``reach``, the size of the part of ``measured`` that is like the target."""
    size = 1 << (len(target) + len(measured) + 2 * reach).bit_length()
    product = np.fft.rfft(measured, size) * np.fft.rfft(target, size).conj()
    lags = np.arange(-reach, reach + 1)
    energy = np.concatenate([[0.0], np.cumsum(target**2)])
    first, end = (np.clip(edge - lags, 0, len(target)) for edge in (0, len(measured)))
    overlap = energy[end] - energy[first]
    common = np.fft.irfft(product, size)[lags]
    return np.asarray(common / np.sqrt(np.maximum(overlap, 1e-9 * energy[-1] + 1e-30)), np.float64)


def _delayed(values: Floats, lag: float, count: int) -> Floats:
    """By a phase shift, which unlike interpolation keeps every frequency's size."""
    if lag == 0:
        return values[:count]
    size = 1 << (len(values) + count + math.ceil(abs(lag))).bit_length()
    turned = np.fft.rfft(values, size) * np.exp(-1j * math.tau * np.fft.rfftfreq(size) * lag)
    return np.fft.irfft(turned, size)[:count]


def _rms(values: Floats) -> float:
    return math.sqrt(np.mean(values**2))
