"""A mode has one colour, wherever it is drawn."""

import json

from matplotlib.colors import to_hex
from streamlit.testing.v1 import AppTest

from acvd.report.build import build_report
from acvd.validation.plots import plot_what_if
from acvd.validation.whatif import what_if
from dashboard import worker
from dashboard.gateway.frames import layout
from tests.support.runs import shake

RUNS_PAGE = """
from pathlib import Path
from dashboard.views.runs import catalogue, histories, reading
folder = Path({!r})
entry = catalogue.Entry(folder.name)
histories.show_histories(folder.parent, entry, reading.overview(folder), [entry])
"""


def colours_of(traces, prefix):
    return {
        trace["name"].removeprefix(prefix): trace["line"]["color"].lower()
        for trace in traces
        if trace.get("name", "").startswith(prefix)
    }


def test_the_live_page_the_runs_page_the_report_and_the_figures_agree(tmp_path, monkeypatch):
    run = shake(tmp_path / "run")
    # The browser's tests see these very colours on the Live page's canvas.
    live = {mode: colour.lower() for mode, colour in layout(run.rig)["colours"].items()}
    assert len(set(live.values())) == len(run.rig.modes)

    figures = (
        f.to_dict() for section in build_report(run.folder).sections for f in section.figures
    )
    assert colours_of((t for figure in figures for t in figure["data"]), "index of ") == live

    keys = plot_what_if(what_if(run, ["A"])).legends[0].get_patches()
    drawn = {key.get_label(): to_hex(key.get_facecolor()) for key in keys}
    assert {mode: drawn[f"mode {mode}"] for mode in live} == live

    monkeypatch.setattr(worker, "compute", lambda function, *given: (function(*given), []))
    page = AppTest.from_string(RUNS_PAGE.format(str(run.folder)), default_timeout=120).run()
    bars = colours_of(json.loads(page.get("plotly_chart")[0].proto.spec)["data"], "mode ")
    held = {mode for _, mode in run.summary["axes"]["x"]["timeline"]}
    assert len(held) > 1 and bars == {mode: live[mode] for mode in held}
