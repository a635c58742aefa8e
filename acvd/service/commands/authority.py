"""Who has control of the rig."""

import time

from controller.supervisor.supervisor import Refused

LEASE = 600.0  # s without a command or an experiment, after which control lapses


class Authority:
    def __init__(self) -> None:
        self._operator: str | None = None
        self._until = 0.0

    @property
    def operator(self) -> str | None:
        return self._operator if time.monotonic() < self._until else None

    def claim(self, sender: str, force: bool = False) -> None:
        if self.operator not in (None, sender) and not force:
            raise Refused(f"{self.operator} has control: ask them to release it, or take over")
        self._operator, self._until = sender, time.monotonic() + LEASE

    def renew(self) -> None:
        if self.operator:
            self.claim(self.operator)

    def release(self) -> None:
        self._until = 0.0
