"""A report as one HTML file that needs no network."""

import base64
from importlib.resources import files
from os import PathLike
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs

from acvd.report.build import build_report
from acvd.report.parts import Report
from acvd.rig.load import RigLike
from acvd.runs.run import RunLike
from acvd.validation.validate import TOLERANCE
from daq.errors import InputError
from daq.output import check_output, new_file
from daq.public import public


def render_html(report: Report) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    source = files("acvd.report").joinpath("report.html.jinja").read_text(encoding="utf-8")
    return environment.from_string(source).render(report=report, plotly=get_plotlyjs())


@public
def write_report(
    run: RunLike,
    path: str | PathLike[str],
    *,
    rig: RigLike | None = None,
    tolerance: float = TOLERANCE,
    overwrite: bool = False,
) -> Report:
    """Validate a run, and write a report that opens offline.

    Args:
        run: A run, or its folder.
        path: The new .html file.
        rig (default None): A rig or its file, to stand for the specimen; None: the run's own.
        tolerance (ratio, default 0.2): The largest error of the fitted model that passes.
        overwrite (default False): Replace a file that exists.

    Returns:
        The report, with its ``title``, and the validation's ``verdict``, ``passed`` and ``blamed``.

    Raises:
        InputError: The folder is not a run, the rig does not fit it, or the file cannot be written.
    """
    path = Path(path)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report's name must end in .html; a browser prints it as a PDF")
    check_output(path, overwrite)
    report = build_report(run, rig=rig, tolerance=tolerance)
    with new_file(path, overwrite) as file:
        file.write(render_html(report).encode(errors="replace"))
    return report
