"""Operators' logins. A browser holds a token signed with the secret, and never the secret."""

import base64
import hmac
import json
import math
import re
import secrets
import time
from dataclasses import dataclass, field

from acvd.home import read_secret
from acvd.service.dashboard import Settings
from daq.errors import InputError
from dashboard.gateway.command_sender import CommandSender
from dashboard.gateway.logouts import Logouts

_LIFETIME = 7 * 86_400  # s: a login must not lapse in the middle of a campaign
_FREE_TRIES = 3
_LONGEST_WAIT = 30.0  # s


@dataclass(frozen=True)
class Operator:
    name: str
    secret: str = field(repr=False)
    may_write: bool  # to the data folder


class Throttle:
    """After a few wrong guesses from an address, each doubles its wait for the next."""

    def __init__(self) -> None:
        self._tries: dict[str, tuple[int, float]] = {}

    def admit(self, address: str, now: float) -> None:
        """Counts the try as wrong until ``reset``, so that parallel guesses gain nothing."""
        self._tries = {key: item for key, item in self._tries.items() if now < item[1] + 600}
        count, until = self._tries.get(address, (0, now))
        if now < until:
            raise InputError(f"Too many wrong tries: wait {math.ceil(until - now)} s.")
        beyond = min(count + 1 - _FREE_TRIES, 10)
        wait = min(2.0 ** (beyond + 1), _LONGEST_WAIT) if beyond >= 0 else 0.0
        self._tries[address] = (count + 1, now + wait)

    def reset(self, address: str) -> None:
        self._tries.pop(address, None)


class Logins:
    """Tokens signed with this PC's secret outlast a restart. Other secrets stay in memory."""

    def __init__(self, settings: Settings, command_sender: CommandSender) -> None:
        self._settings, self._command_sender = settings, command_sender
        self._throttle = Throttle()
        self._accepted: set[str] = set()
        self._ended = Logouts(settings.data)

    async def log_in(self, name: str, secret: str, rig: str, address: str) -> str:
        """A token, or an InputError that says why not."""
        name, secret = name.strip(), secret.strip()
        if not (re.fullmatch(r".{1,60}", name) and name.isprintable()):
            raise InputError("Give your name, in up to 60 characters.")
        self._throttle.admit(address, time.monotonic())
        ours = _own_secret()
        accepted = await self._command_sender.accepts(rig, secret, name)
        if accepted:
            self._accepted.add(secret)
        elif ours is None and accepted is None:
            raise InputError("The secret cannot be checked while the service does not answer.")
        elif ours is None or not _same(secret, ours):
            raise InputError("That is not the secret.")
        elif accepted is False:  # an operator who could not stop the rig must not think otherwise
            raise InputError("That is this PC's secret, but the rig's service has another.")
        self._throttle.reset(address)
        return _token(name, secret)

    def enter(self, key: str) -> str:
        """A token for the address that was printed at launch."""
        settings, secret = self._settings, _own_secret()
        if not (settings.key and settings.operator and secret and _same(key, settings.key)):
            raise InputError("That address was for an earlier launch: log in with the secret.")
        return _token(settings.operator[:60], secret)

    def log_out(self, token: str) -> None:
        """For good: it outlasts a restart, as the token would have."""
        if self.operator(token):
            self._ended.add(token, time.time() + _LIFETIME)

    def operator(self, token: object) -> Operator | None:
        if not isinstance(token, str) or token in self._ended:
            return None
        body, _, signature = token.partition(".")
        ours = _own_secret()
        for secret in (ours, *self._accepted):
            if secret and _same(signature, _sign(body, secret)):
                name, expires, _ = json.loads(base64.urlsafe_b64decode(body))
                # Anyone on the broker can pose as a rig, and so vouch for a secret of their own.
                operator = Operator(name, secret, may_write=ours in (None, secret))
                return operator if time.time() < expires else None
        return None


def _own_secret() -> str | None:
    try:
        return read_secret()
    except (InputError, OSError):
        return None


def _same(a: str, b: str) -> bool:
    return hmac.compare_digest(a.encode(errors="replace"), b.encode(errors="replace"))


def _sign(body: str, secret: str) -> str:
    text = f"login\n{body}".encode(errors="replace")
    return hmac.new(secret.encode(), text, "sha256").hexdigest()


def _token(name: str, secret: str) -> str:
    claim = json.dumps([name, time.time() + _LIFETIME, secrets.token_hex(8)])
    body = base64.urlsafe_b64encode(claim.encode()).decode()
    return f"{body}.{_sign(body, secret)}"
