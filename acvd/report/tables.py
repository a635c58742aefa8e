"""A validation as tables of text, for the terminal and the report alike."""

from acvd.runs.achieved import achieved_table
from acvd.tables import Table, cell, failures
from acvd.validation.validate import Validation


def checks_table(validation: Validation) -> Table:
    checks = validation.checks.items()
    return Table(
        ["check", "result", "found", "tolerance"],
        [[name, check.verdict, check.finding, check.tolerance] for name, check in checks],
        flagged=[row for row, (_, check) in enumerate(checks) if not check.passed],
    )


def following_table(validation: Validation) -> Table:
    return achieved_table(validation.table.axes if validation.table else {})


def errors_table(validation: Validation) -> Table:
    rows = [
        [f"{quantity}_{axis}", cell(error, ".1%"), cell(found.fitted_errors[quantity], ".1%")]
        for axis, found in validation.physics.axes.items()
        for quantity, error in found.errors.items()
    ]
    return Table(["signal", "model error", "with fitted damping"], rows)


def damping_table(validation: Validation) -> Table:
    physics = validation.physics
    fits = [(a, m, e) for a, found in physics.axes.items() for m, e in found.damping.items()]
    outside = [row for row, (*_, e) in enumerate(fits) if abs(e.deviation) > physics.band]
    rows = [
        [
            axis,
            mode,
            f"{e.nominal / 1e3:.4g}",
            f"{e.value / 1e3:.4g} ± {e.uncertainty / 1e3:.2g}",
            f"{e.deviation:+z.1%}",
            "FAIL" if row in outside else "pass",
        ]
        for row, (axis, mode, e) in enumerate(fits)
    ]
    columns = ["axis", "mode", "rig file [kN·s/m]", "fitted [kN·s/m]", "off by", "result"]
    return Table(columns, rows, outside)


def valves_table(validation: Validation) -> Table:
    relays = validation.valves.relays.items()
    rows = [
        [
            name,
            f"{r['switches']:,}",
            *(cell(r[key], ".0f", 1e3) for key in ("mean_lag", "max_lag")),
            "FAIL" if r["failures"] else "pass" if r["switches"] else "never switched",
        ]
        for name, r in relays
    ]
    columns = ["valve", "switches", "mean lag [ms]", "longest [ms]", "result"]
    return Table(columns, rows, failures(rows))
