"""Every doubt of a rig file. None needs the device."""

from acvd.check.doubts import protections, signals, sizes
from acvd.check.findings import Finding
from acvd.rig.model import Rig


def doubt_settings(rig: Rig) -> list[Finding]:
    """A warning for each key in doubt, with that key as its subject."""
    doubts: dict[str, str] = {}
    for key, text in (*sizes.doubts(rig), *protections.doubts(rig), *signals.doubts(rig)):
        doubts.setdefault(key, text)
    found = [Finding("warning", key, text) for key, text in doubts.items()]
    return found or [Finding("ok", "settings", "none is implausible, or defeats a protection")]
