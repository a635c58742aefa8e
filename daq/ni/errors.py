"""The driver's errors, in plain words and as our own type: its own cannot be pickled."""

from collections.abc import Iterator
from contextlib import contextmanager

import grpc
from nidaqmx import errors

from daq.errors import DeviceError

NO_WATCHDOG = -200662
IN_USE = (-50103, -200022, -200587, -201477)
EXPIRED = (-200678, -201478, -200644, -201434, -200712, -200681)
UNSUPPORTED = (-200452, -200197)

_CAUSES = {
    EXPIRED: "the device's watchdog expired and set the outputs low: the controller was held up",
    IN_USE: "the device is in use by another program: close it, and any NI MAX test panel",
    (-200279, -200361): "the input buffer overflowed, and samples were lost",
    (-200284,): "a read timed out: the device stopped delivering samples",
    (-200045, -201003, -88705, -88708, -88709, -50405): (
        "the device was lost: check its cable and its power"
    ),
    (-200290, -200621, -200018, -200016): (
        "the drive signal ran out: the controller was held up for longer than device.drive_buffer"
    ),
    (-200220,): "there is no such device: check its cable, and its name in NI MAX",
    (-200170,): "the device has no such channel",
    (-200088,): "the device server no longer holds this controller's tasks",
}


def translate(error: Exception, subject: str = "") -> DeviceError:
    """``subject`` names the setting that was being applied."""
    code = getattr(error, "error_code", None)
    if isinstance(error, errors.DaqNotFoundError | errors.DaqNotSupportedError):
        text = (
            "no driver: NI-DAQmx is not installed on this PC. Install it, or set device.server "
            "to NI's gRPC device server or to `acvd emulate`"
        )
    elif isinstance(error, errors.RpcError):
        text = {
            grpc.StatusCode.DEADLINE_EXCEEDED: "the device server did not answer in time",
            grpc.StatusCode.UNAVAILABLE: "the device server cannot be reached",
        }.get(error.rpc_code, f"the device server refused a call: {error.description}")
    elif code is not None:
        said = " ".join(str(error).partition("Status Code")[0].split())
        text = next((cause for codes, cause in _CAUSES.items() if code in codes), said)
        text += f" (NI error {code})"
    else:
        text = " ".join(str(error).split())
    return DeviceError(f"{subject}: {text}" if subject else text, code)


@contextmanager
def plain_errors(subject: str = "") -> Iterator[None]:
    try:
        yield
    except errors.Error as error:
        raise translate(error, subject) from None
