"""A run opens whatever happened to its tail, and holds no wrong value."""

import shutil

import numpy as np
import pyarrow as pa
import pytest

from acvd.rig.load import load_rig
from acvd.runs.create import create_run
from acvd.runs.run import open_run
from daq.backend import DeviceInfo
from daq.errors import InputError
from daq.recording.batch import Batch
from daq.recording.stream import read_batches
from tests.support.runs import write_manifest
from tests.support.shared import ROOT

RIG = load_rig(ROOT / "tests/acvd/rig/fixtures/format-1.toml")
VOLTS = np.random.default_rng(1).uniform(1, 4, (40, 2)).astype(np.float32)


def create(folder):
    return create_run(
        folder, RIG, DeviceInfo("test", 100, True, ()), {"kind": "event", "title": ""}
    )


@pytest.fixture
def written(tmp_path):
    """Samples 120 to 129 were lost. Also gives the file's size after each batch."""
    writer, sizes = create(tmp_path / "run"), []
    writer.begin(100)
    for number, first in enumerate((100, 110, 130, 140)):
        volts, decisions = VOLTS[10 * number :][:10], np.full((10, 2, 1), 2, np.int16)
        writer.add(Batch(first, volts, decisions, np.array([0.1, 0.0])))
        writer.flush()
        sizes.append((writer.folder / "samples.arrows").stat().st_size)
    writer.close(summary={})
    return writer.folder, sizes


@pytest.mark.parametrize("zero_filled", [False, True])
def test_a_tail_lost_at_any_byte_leaves_every_whole_batch(written, zero_filled):
    folder, sizes = written
    path = folder / "samples.arrows"
    data = path.read_bytes()
    for size in range(len(data)):
        damaged = data[:size] + bytes((len(data) - size) * zero_filled)
        path.write_bytes(damaged)
        volts = np.concatenate([VOLTS[:0], *(batch.volts for batch in read_batches(path))])
        whole = sum(damaged[:end] == data[:end] for end in sizes)
        np.testing.assert_array_equal(volts, VOLTS[: 10 * whole], f"at byte {size}")
        if size % 97 == 0:
            run = open_run(folder)
            assert run.complete == (damaged == data)
            assert run.dataframe()["table_accel_east"].count() == 10 * whole


def test_a_changed_value_costs_only_its_batch(written):
    path = written[0] / "samples.arrows"
    path.write_bytes(path.read_bytes().replace(VOLTS[15].tobytes(), VOLTS[16].tobytes()))
    run = open_run(written[0])
    assert not run.complete and run.summary["gaps"] == [[0.1, 0.3]]


def test_the_dataframe_is_calibrated_and_shows_the_gap(written):
    frame = open_run(written[0]).dataframe()
    np.testing.assert_allclose(frame["time"], np.arange(50) / 100)
    assert frame.iloc[20:30, 1:].isna().all(axis=None)
    expected = (VOLTS[:, 0].astype(float) - 2.5) * 0.6 * 9.80665 - 0.1
    np.testing.assert_allclose(frame["table_accel_east"].dropna(), expected)
    assert set(frame["mode_east"].dropna()) == {"C"}
    assert frame.attrs["simulated"] and frame.attrs["units"]["damper_stroke_east"] == "m"


def test_the_samples_are_a_plain_arrow_stream(written):
    with pa.OSFile(str(written[0] / "samples.arrows")) as file:
        assert pa.ipc.open_stream(file).read_all()["volts"].to_pylist() == VOLTS.tolist()


def test_a_run_is_never_overwritten(written):
    with pytest.raises(InputError, match="never overwritten"):
        create(written[0])


def test_a_newer_format_is_named_as_such(written):
    write_manifest(written[0], {"format": 2})
    with pytest.raises(InputError, match="newer release"):
        open_run(written[0])


def test_notes_survive_a_line_cut_short(written, tmp_path):
    run = open_run(shutil.copytree(written[0], tmp_path / "copy"))
    (run.folder / "notes.jsonl").write_text('{"text": "cut sh')
    run.add_note("油温 40 °C\nsecond line", "ann")
    assert [note["text"] for note in run.notes()] == ["油温 40 °C\nsecond line"]
