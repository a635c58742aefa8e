import numpy as np

from acvd.runs.decimate import Envelope


def test_an_envelope_does_not_depend_on_how_it_is_fed():
    times, values = np.arange(100_000) / 1000, np.random.default_rng(0).standard_normal(100_000)
    values[40_000:41_000] = np.nan
    whole, pieces = Envelope(0, 100, 0.001), Envelope(0, 100, 0.001)
    whole.add(times, values)
    for rows in np.array_split(np.arange(100_000), 77):
        pieces.add(times[rows], values[rows])
    x, y = pieces.line()
    np.testing.assert_array_equal(y, whole.line()[1])
    assert (np.nanmin(y), np.nanmax(y)) == (np.nanmin(values), np.nanmax(values))
    assert np.isnan(y[(x > 40.05) & (x < 40.95)]).all()


def test_it_keeps_spikes_and_gaps_at_their_own_times():
    time = np.arange(10_001.0)
    values = np.sin(time / 500)
    values[[1234, 1235, 10_000]] = 9, -7, 5
    values[5050] = np.nan
    envelope = Envelope(0, 10_000, 1, intervals=100)
    envelope.add(time, values)
    kept, thinned = envelope.line()
    assert len(kept) < 210 and (np.diff(kept) > 0).all()
    assert {1234, 1235, 5050, 10_000} <= set(kept)
    np.testing.assert_equal(thinned, values[kept.astype(int)])


def test_a_short_history_keeps_every_sample():
    time, values = np.arange(301) / 100, np.random.default_rng(0).standard_normal(301)
    envelope = Envelope(0, 3, 0.01, intervals=100)
    envelope.add(time, values)
    np.testing.assert_array_equal(envelope.line(), (time, values))
