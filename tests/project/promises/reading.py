"""What a release reads from a stored file, as plain data.

The fixtures' read/ folder holds what these functions gave in the release that wrote the files.
"""

import csv
import json
from dataclasses import asdict

import nptdms
import numpy as np
import scipy.io
from pyarrow import parquet

import acvd

_KEPT_ROWS = 25


def read_run(folder):
    run = acvd.open_run(folder)
    table = run.dataframe()
    return {
        **{name: getattr(run, name) for name in ("rate", "simulated", "complete", "manifest")},
        "summary": {key: value for key, value in run.summary.items() if key != "run"},
        "events": run.events(),
        "notes": run.notes(),
        "attrs": table.attrs,
        "rows": len(table),
        "columns": {name: digest(table[name]) for name in table},
    }


def digest(column):
    """Names at every change. Of numbers: some rows, and sums to which every row contributes."""
    if column.dtype.kind != "f":
        names = column.astype(object).where(column.notna(), "").to_numpy()
        rows = np.flatnonzero(np.r_[True, names[1:] != names[:-1]])
        return [[row, names[row]] for row in rows.tolist()]
    values = column.to_numpy(dtype=float)
    weighted = np.abs(values) * np.arange(1, len(values) + 1)
    return {
        "rows": values[:: max(1, len(values) // _KEPT_ROWS)].tolist(),
        "missing": np.flatnonzero(np.isnan(values)).tolist(),
        "sum": float(np.nansum(values)),
        "weighted": float(np.nansum(weighted)),
    }


def read_rig(path):
    """Every setting in SI units, the defaults included."""
    return acvd.load_rig(path).model_dump(mode="json", exclude={"text"})


def read_building(path):
    building = acvd.buildings.load_building(path)
    return asdict(building) | {"periods": list(building.periods)}


def read_damper(path):
    damper = acvd.buildings.roof_damper(path, acvd.buildings.load_building("tower30"))
    return [asdict(tmd) for tmd in damper] if isinstance(damper, tuple) else asdict(damper.damper)


def read_export(path):
    """Without acvd: "columns" in the file's order, and whatever else the format holds."""
    return {".csv": _csv, ".parquet": _parquet, ".tdms": _tdms, ".mat": _mat}[path.suffix](path)


def _csv(path):
    def value(text):
        try:
            return float(text)
        except ValueError:
            return text

    with path.open(encoding="utf-8-sig", newline="") as file:
        columns = zip(*csv.reader(file), strict=True)
        return {"columns": {heading: list(map(value, cells)) for heading, *cells in columns}}


def _parquet(path):
    table = parquet.read_table(path)
    return {
        "columns": table.to_pydict(),
        "fields": {field.name: [str(field.type), field.metadata] for field in table.schema},
        "metadata": {key: json.loads(text) for key, text in table.schema.metadata.items()},
    }


def _tdms(path):
    file = nptdms.TdmsFile.read(path)
    channels = file["run"].channels()
    return {
        "columns": {channel.name: channel[:].tolist() for channel in channels},
        "channels": {channel.name: dict(channel.properties) for channel in channels},
        "metadata": dict(file.properties),
    }


def _mat(path):
    variables = scipy.io.loadmat(path, simplify_cells=True)
    return {
        "columns": {n: v.tolist() for n, v in variables.items() if isinstance(v, np.ndarray)},
        "shapes": {name: shape for name, shape, kind in scipy.io.whosmat(path) if kind == "double"},
        "metadata": variables["info"],
        "units": variables["units"],
    }
