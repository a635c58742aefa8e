"""From channels at the acquisition rate to every signal, and to the control rate."""

import math
from typing import NamedTuple

import numpy as np

from controller.compiled import Floats, Ints, kernel

_CUTOFF = 0.3  # of the control rate; the filter delays the rig's frequencies by 1.4 periods


class SignalModel(NamedTuple):
    gains: Floats  # (channel,)
    biases: Floats  # (channel,)
    targets: Ints  # (term,) each derived signal is a sum of weighted channels
    sources: Ints
    weights: Floats
    sections: Floats  # (section, 6) anti-alias filter; empty if the rates are equal
    ratio: float  # samples per control step, not necessarily whole


class SignalState(NamedTuple):
    offsets: Floats  # (channel,)
    clock: Ints  # the sample of control step 0, and the number of the next step
    delays: Floats  # (section, 2, channel)
    filtered: Floats  # (2, channel) at this sample and the one before; offsets not removed
    now: Floats  # (signal,) at this sample
    stepped: Floats  # (signal,) at the latest control step


def build_signals(
    gains: Floats, biases: Floats, weights: Floats, ratio: float
) -> tuple[SignalModel, SignalState]:
    """``weights`` is (signal, channel), and starts with the channels themselves."""
    channels = len(gains)
    rows, sources = np.nonzero(weights[channels:])
    targets, sources = (rows + channels).astype(np.int64), sources.astype(np.int64)
    sections = _butterworth(_CUTOFF / ratio) if ratio > 1.001 else np.zeros((0, 6))
    model = SignalModel(gains, biases, targets, sources, weights[targets, sources], sections, ratio)
    state = SignalState(
        offsets=np.zeros(channels),
        clock=np.zeros(2, dtype=np.int64),
        delays=np.zeros((len(sections), 2, channels)),
        filtered=np.zeros((2, channels)),
        now=np.zeros(len(weights)),
        stepped=np.zeros(len(weights)),
    )
    return model, state


def _butterworth(cutoff: float) -> Floats:
    """Fourth order, ``cutoff`` in cycles a sample.

    Written out because recordings store this filter's state: its sections must never be
    reordered or rescaled, as a library's may be.
    """
    k = math.tan(math.pi * cutoff)
    sections = []
    for damping in (2 * math.cos(math.pi / 8), 2 * math.sin(math.pi / 8)):
        a = (1 + damping * k + k * k, 2 * (k * k - 1), 1 - damping * k + k * k)
        sections.append(np.array([k * k, 2 * k * k, k * k, *a]) / a[0])
    return np.array(sections)


@kernel
def due(clock: Ints, ratio: float) -> int:
    """The sample that completes the next control step."""
    return int(clock[0] + math.ceil(clock[1] * ratio - 1e-6))


@kernel
def derive(model: SignalModel, values: Floats) -> None:
    values[len(model.gains) :] = 0.0
    for term in range(len(model.weights)):
        values[model.targets[term]] += model.weights[term] * values[model.sources[term]]


@kernel
def take(
    model: SignalModel, state: SignalState, judged: Floats, clean: Floats, sample: int
) -> bool:
    """Take every channel, as limits and as the law see it. True if that completed a step."""
    latest, earlier = state.filtered[0], state.filtered[1]
    for c in range(len(clean)):
        value = clean[c]
        state.now[c] = judged[c] - state.offsets[c]
        earlier[c] = latest[c]
        if abs(value) < np.inf:  # a NaN would stay in the filter for good
            latest[c] = value
    derive(model, state.now)
    for section in range(len(model.sections)):
        g, z0, z1 = model.sections[section], state.delays[section, 0], state.delays[section, 1]
        b0, b1, b2, a1, a2 = g[0], g[1], g[2], g[4], g[5]
        for c in range(len(clean)):
            x = latest[c] + 1e-100  # keeps a silent channel out of slow subnormal numbers
            latest[c] = y = b0 * x + z0[c]
            z0[c] = b1 * x - a1 * y + z1[c]
            z1[c] = b2 * x - a2 * y
    if sample < due(state.clock, model.ratio):
        return False
    late = max(0.0, (sample - state.clock[0]) - state.clock[1] * model.ratio)
    state.clock[1] += 1
    for c in range(len(clean)):
        state.stepped[c] = latest[c] + late * (earlier[c] - latest[c]) - state.offsets[c]
    derive(model, state.stepped)
    return True
