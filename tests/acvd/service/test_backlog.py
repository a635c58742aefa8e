"""What is kept when the service stops reading, or the disk stops writing."""

import errno
import io
import os
import pickle
import shutil
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from acvd.realtime import link
from acvd.realtime.protocol import Quit, Report
from acvd.rig.load import load_rig
from acvd.runs.create import create_run
from acvd.runs.run import open_run
from acvd.service.recording import recorder
from acvd.service.status.display import Display
from daq.backend import DeviceInfo
from daq.recording.batch import Batch
from daq.recording.folder import RunWriter
from tests.support.ni import until

RIG = load_rig()


def batch(number, events=(), size=50):
    volts = np.full((size, len(RIG.channels)), number, np.float32)
    decisions = np.zeros((size, 2, 2), np.int16)
    events = [{"sample": number * size, **event} for event in events]
    return Batch(number * size, volts, decisions, np.zeros(24), events, {"number": [number]})


def test_the_control_process_drops_samples_but_no_fault_for_a_stalled_service(monkeypatch):
    monkeypatch.setattr(link, "MAX_BACKLOG", 1_000_000)
    (orders_in, orders_out), (reports_in, reports_out) = os.pipe(), os.pipe()
    with (
        os.fdopen(orders_in, "rb") as source,
        os.fdopen(orders_out, "wb") as orders,
        os.fdopen(reports_out, "wb") as sink,
    ):
        end = link.Link(source, sink)

        def report(number, events=()):
            end.report(Report(batch(number, events, 1000), 0, [], (), (), [], [], False, 1, True))

        for number in range(100):
            report(number, [{"kind": "fault"}] if number == 90 else [])
        with os.fdopen(reports_in, "rb") as reports:
            received = [pickle.load(reports)]
            while not received[-1].batch.events:
                received.append(pickle.load(reports))
            assert len(received) < 20 and len(received[-1].batch.volts) == 0
            report(100)
            assert pickle.load(reports).after_loss
            end.close()
        orders.close()
        until(lambda: end.orders, "the reading thread to end")
        assert end.orders[0][1] == Quit("the service has died")


def test_an_unreadable_order_stops_the_control_process():
    end = link.Link(io.BytesIO(b"cno_such_module\nOrder\n."), io.BytesIO())
    until(lambda: end.orders, "the reading thread to end")
    end.close()
    [(_, order)] = end.orders
    assert isinstance(order, Quit) and "no_such_module" in order.cause


def recording(folder):
    about = {"kind": "earthquake", "title": ""}
    device = DeviceInfo("test", 100, True, ())
    result = recorder.Recorder(RIG, 100, lambda: create_run(folder, RIG, device, about))
    result.begin(0)
    return result


def fill_the_disk(monkeypatch, folder):
    full, flush = [folder], RunWriter.flush

    def failing(self, sync=True):
        if self.folder in full:
            raise OSError(errno.ENOSPC, "No space left on device")
        flush(self, sync)

    monkeypatch.setattr(RunWriter, "flush", failing)
    return full


def test_a_run_is_rescued_from_a_disk_that_stays_full(tmp_path, monkeypatch):
    fill_the_disk(monkeypatch, tmp_path / "run")
    writing = recording(tmp_path / "run")
    for number in range(10):
        writing.add(batch(number))
    until(lambda: "No space left" in writing.trouble)
    writing.close()
    run = open_run(writing.closed.result(60))
    assert run.folder.parent.name == "rescued" and run.complete
    assert (run.summary["samples"], run.summary["lost_samples"]) == (500, 0)


def test_memory_is_bounded_and_the_loss_is_a_visible_gap(tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "MAX_BACKLOG", 30_000)
    full = fill_the_disk(monkeypatch, tmp_path / "run")
    writing = recording(tmp_path / "run")
    for number in range(20):
        writing.add(batch(number))
    until(lambda: "No space left" in writing.trouble)
    full.clear()
    until(lambda: not writing.trouble)
    writing.add(batch(20))
    writing.close()
    run = open_run(writing.closed.result(60))
    ((_, resumed),) = run.summary["gaps"]
    assert resumed == 10.0 and run.summary["samples"] + run.summary["lost_samples"] == 21 * 50
    assert list(run.batches())[-1].snapshot == {"number": [20]}


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be deleted there")
def test_a_run_is_rescued_whole_if_its_folder_is_deleted(tmp_path):
    writing = recording(tmp_path / "run")
    for number in range(10):
        writing.add(batch(number))
    until(lambda: writing.created.done() and (tmp_path / "run/samples.arrows").stat().st_size)
    shutil.rmtree(tmp_path / "run")
    writing.close()
    run = open_run(writing.closed.result(60))
    assert run.folder.parent.name == "rescued" and run.complete
    assert len(run.dataframe()) == 500


def test_what_waited_in_memory_is_rescued_if_the_disk_has_gone(tmp_path):
    about, device = {"kind": "earthquake", "title": ""}, DeviceInfo("test", 100, True, ())
    writer = create_run(tmp_path / "run", RIG, device, about)
    writer.begin(0)
    writer.add(batch(0))
    writer.flush()
    writer.add(batch(1))
    # As with a network share: the folder is away, and the open file can no longer be read.
    writer._file.close()
    writer._file = (tmp_path / "stale").open("wb", buffering=0)
    shutil.rmtree(tmp_path / "run")
    writer.move_to(tmp_path / "rescued")
    writer.close()
    run = open_run(tmp_path / "rescued")
    assert not run.complete and (run.summary["gaps"], run.summary["samples"]) == ([[0, 0.5]], 50)


def test_a_run_is_closed_although_a_reader_holds_its_manifest(tmp_path, monkeypatch):
    """Windows does not replace a file that the dashboard or a virus scanner has open."""
    writing = recording(tmp_path / "run")
    writing.created.result(60)
    refusals, replace = [PermissionError(errno.EACCES, "Access is denied")] * 2, Path.replace

    def as_on_windows(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    writing.close()
    assert writing.closed.result(60) == tmp_path / "run" and open_run(tmp_path / "run").complete


def test_samples_for_display_do_not_pile_up_without_a_broker():
    display = Display(RIG, DeviceInfo("test", 10_000, True, ()))
    tracemalloc.start()
    try:
        for number in range(100):
            report = Report(batch(number, size=5000), 0, [], (), (), [], [], False, 1, True)
            display.add(report, np.zeros((5000, len(RIG.calibration.names))))
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert held < 20e6
    samples = display.take()
    assert samples.clock + samples.interval * len(samples.modes["x"]) == pytest.approx(50, abs=0.2)
