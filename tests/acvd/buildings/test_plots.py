import shutil

import numpy as np

from acvd.buildings import load_building, plot_sweep, sweep
from sim.motions.motion import Motion
from tests.support.shared import ROOT


def test_long_names_leave_room_for_the_axes_and_stay_apart(tmp_path):
    files = [tmp_path / (letter * 90) / f"{'damper ' * 9}.toml" for letter in "ab"]
    for file in files:
        file.parent.mkdir()
        shutil.copy(ROOT / "tests/sim/building/fixtures/tmds_v1.toml", file)
    motion = Motion("a long name " * 30, dt=0.01, accel=np.sin(np.arange(400) / 20))
    figure = plot_sweep(sweep(load_building("steel20"), [motion], ["none", *files]))
    figure.savefig(tmp_path / "sweep.png")

    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert len(set(labels)) == 3
    assert min(axes.get_window_extent().width for axes in figure.axes) > 0.8 * figure.dpi
    titles = [text for part in figure.subfigs for text in part.texts]
    assert len(titles) == 2
    for drawn in (figure.legends[0], *titles):
        assert drawn.get_window_extent().width < figure.bbox.width
