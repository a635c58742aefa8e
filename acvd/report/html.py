"""A report as one HTML file that needs no network."""

import base64
from importlib.resources import files
from os import PathLike
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs

from acvd.report.build import build_report
from acvd.report.parts import Report
from acvd.rig.model import Rig
from acvd.runs.run import RunLike
from acvd.validation.validate import TOLERANCE
from daq.errors import InputError
from daq.output import check_output, new_file


def render_html(report: Report) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    source = files("acvd.report").joinpath("report.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(source).render(report=report, plotly=get_plotlyjs())


def write_report(
    run: RunLike,
    path: str | PathLike[str],
    *,
    rig: Rig | None = None,
    tolerance: float = TOLERANCE,
    overwrite: bool = False,
) -> Report:
    """Validate a run and write its report. ``rig`` and ``tolerance`` are ``validate_run``'s."""
    path = Path(path)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report's name must end in .html; a browser prints it as a PDF")
    check_output(path, overwrite)
    report = build_report(run, rig=rig, tolerance=tolerance)
    with new_file(path, overwrite) as file:
        file.write(render_html(report).encode(errors="replace"))
    return report
