"""What a check finds."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

Status = Literal["ok", "warning", "fail"]


@dataclass(frozen=True)
class Finding:
    status: Status
    subject: str
    text: str


@dataclass(frozen=True)
class CheckResult:
    findings: tuple[Finding, ...]
    simulated: bool | None  # None: the device could not be opened

    @property
    def passed(self) -> bool:
        """Warnings do not count against it."""
        return all(finding.status != "fail" for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        return {"passed": self.passed, **asdict(self)}
