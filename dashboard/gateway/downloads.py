"""A run as a file. It is written to disk and sent from there: it may not fit in memory."""

import shutil
import tempfile
from pathlib import Path

from starlette.background import BackgroundTask
from starlette.requests import Request
from starlette.responses import FileResponse, PlainTextResponse, Response

from acvd.home import RUNS, inside
from daq.errors import InputError
from daq.recording.manifest import read_manifest
from dashboard import worker
from dashboard.gateway.context import current

FORMATS = {
    "csv": "CSV",
    "parquet": "Parquet",
    "tdms": "TDMS",
    "mat": "MATLAB",
    "html": "Report (HTML)",
    "zip": "The whole recording (ZIP)",
}


def download(request: Request) -> Response:
    """Starlette runs this in a thread."""
    name, suffix = request.query_params.get("run", ""), request.query_params.get("as", "")
    if suffix not in FORMATS:
        return PlainTextResponse(f"as: must be one of {', '.join(FORMATS)}", 400)
    scratch = tempfile.TemporaryDirectory(prefix="acvd-", ignore_cleanup_errors=True)
    try:
        folder = inside(current().settings.data / RUNS, name)
        read_manifest(folder)
        path = Path(scratch.name, f"run.{suffix}")
        worker.compute(_write, folder, path)
    except (InputError, OSError) as error:
        scratch.cleanup()
        return PlainTextResponse(f"The run cannot be downloaded: {error}", 404)
    return FileResponse(
        path,
        filename=f"{name.replace('/', '_')}.{suffix}",
        media_type="application/octet-stream",
        background=BackgroundTask(scratch.cleanup),
    )


def _write(folder: Path, path: Path) -> None:
    if path.suffix == ".zip":
        shutil.make_archive(str(path.with_suffix("")), "zip", folder.parent, folder.name)
    elif path.suffix == ".html":
        from acvd.report.html import write_report

        write_report(folder, path)
    else:
        from acvd.runs.export.export import export_run

        export_run(folder, path)
