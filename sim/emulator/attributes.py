"""The driver's properties, by the numbers of its C interface."""

from typing import Any

from sim.emulator.driver import Driver
from sim.emulator.profiles import (
    DIFFERENTIAL,
    NRSE,
    PSEUDO_DIFFERENTIAL,
    RSE,
    DriverError,
    Kind,
    normal,
)

_VERSION = {0x1272: 24, 0x1923: 0, 0x2F22: 0}
_TERMINAL_LISTS: dict[int, Kind] = {0x231E: "ai", 0x231F: "ao", 0x2320: "di", 0x2322: "do"}
_WIRING_BITS = {RSE: 1, NRSE: 2, DIFFERENTIAL: 4, PSEUDO_DIFFERENTIAL: 8}
_COUPLING, _EXCITATION_SOURCE, _EXCITATION, _REGENERATION, _OUTPUT_BUFFER = (
    0x64, 0x17F4, 0x17F5, 0x1453, 0x186D,
)  # fmt: skip
_AC, _REGENERATE = 10045, 10097


def get(driver: Driver, request: Any) -> Any:
    fields = request.DESCRIPTOR.fields_by_name
    if "task" in fields:
        values = _of_task(driver, request.task.name)
    elif "device_name" in fields:
        values = _of_device(driver, request.device_name)
    elif "physical_channel" in fields:
        terminal = normal(request.physical_channel)
        wirings = driver.hardware.require(terminal, "ai").wirings(int(terminal.rpartition("ai")[2]))
        values = {0x2342: sum(_WIRING_BITS[wiring] for wiring in wirings)}
    else:
        values = {**_VERSION, 0x193B: ", ".join(driver.hardware.devices if driver.plugged else ())}
    if (value := values.get(request.attribute_raw)) is None:
        raise DriverError(-200197, "The device does not support this property.")
    return value


def _of_task(driver: Driver, name: str) -> dict[int, Any]:
    task = driver.task(name, working=False)
    values = {
        0x1276: task.name,
        0x1273: ", ".join(terminal.name for terminal in task.terminals),
        0x2181: len(task.terminals),
        0x1344: task.rate,
        0x21A8: task.host in driver.expired,
    }
    due = 0 if driver.clock_stalled else int(driver.due())
    if task.samples:
        values[0x1221] = task.samples.position
        values[0x1223] = task.samples.waiting + due
    if task.kind == "ao":
        values[0x192B] = task.generated + due * task.running
    return values


def _of_device(driver: Driver, name: str) -> dict[int, Any]:
    driver.require_plugged()
    product, chassis = driver.hardware.product(name), driver.hardware.chassis
    return {
        0x0631: f"emulated {product.name}",
        0x22CA: True,  # is simulated
        0x29B7: chassis if chassis and normal(name) != normal(chassis) else None,
        0x2990: [sign * limit for limit in product.ranges for sign in (-1, 1)],
        0x29CB: [0.0, 0.002] if product.delta_sigma else [],
    } | {
        attribute: ", ".join(f"{name}/{terminal}" for terminal in product.terminals(kind))
        for attribute, kind in _TERMINAL_LISTS.items()
    }


def put(driver: Driver, request: Any) -> None:
    task, attribute = driver.task(request.task.name), request.attribute_raw
    value = request.value_raw if hasattr(request, "value_raw") else request.value
    if task.running:
        raise DriverError(-200557, "The property cannot be set while the task is running.")
    if attribute == _REGENERATION:
        task.regenerate = value == _REGENERATE
    elif attribute == _OUTPUT_BUFFER:
        task.buffer_size = value
    elif attribute in (_COUPLING, _EXCITATION_SOURCE, _EXCITATION):
        for terminal in task.terminals:
            if normal(terminal.name) != normal(request.channel):
                continue
            if not terminal.product.delta_sigma and (attribute != _COUPLING or value == _AC):
                raise DriverError(-200077, f"{terminal.product.name} has no IEPE or AC inputs.")
            if attribute == _COUPLING:
                terminal.ac_coupled = value == _AC
    else:
        raise DriverError(-200452, "The task does not support this property.")
