"""``acvd send stop``, ``abort`` and ``disarm``, which a slip in the rig file must not hold up."""

import contextlib
from dataclasses import asdict
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from acvd.cli.command import Command
from acvd.cli.output import complain, out, print_json, warn
from daq.errors import DeviceError

if TYPE_CHECKING:
    from acvd.mqtt.commands import Name
    from acvd.mqtt.halting import Stopped
    from acvd.mqtt.messages import Reply


class StopsAnyway(Command):
    """A stop goes ahead with whatever options can be understood."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = list(args)
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            # Typer does not export the class of its usage errors.
            if not hasattr(error, "format_message") or "--help" in given or not _is_stop(given):
                raise
            _warn(f"{error.format_message()} Stopping all the same")
        pairs = [word.split("=", 1) for word in given if word.startswith("--") and "=" in word]
        pairs += [[a, b] for a, b in pairwise(given) if b[:1] != "-"]
        kept = [f"{key}={value}" for key, value in pairs if key in ("--rig", "--name")]
        kept += ["--json"] * ("--json" in given)
        return super().parse_args(ctx, [*kept, "--", "stop", *given])


def _is_stop(words: list[str]) -> bool:
    from acvd.mqtt.commands import NAMES

    named = [word.lower() for word in words if word.lower() in (*NAMES, "status", "state")]
    return named[:1] == ["stop"]


def rig_among(words: list[str]) -> Path | None:
    """The rig file, where --rig was left out or misspelt."""
    files = (word.rpartition("=")[2] for word in words if word.lower().endswith(".toml"))
    return next(map(Path, files), None)


def stop(file: Path | None, sender: str | None, json: bool) -> None:
    from acvd.mqtt.client import require_secret
    from acvd.mqtt.connection import run_async
    from acvd.mqtt.halting import Stopper
    from acvd.mqtt.messages import Reply
    from acvd.mqtt.salvage import salvage

    def tell(result: "Stopped") -> None:
        with contextlib.suppress(OSError):  # a closed pipe must not hold up the next rig's stop
            if not result.stopped:
                complain(f"{_sentence(result)}. Use the emergency stop")
            elif not json:
                out.print(_sentence(result), soft_wrap=True)

    wanted = salvage(file)
    if wanted.problem:
        _warn(wanted.problem)
    stopper = Stopper(sender, require_secret(), tell, _warn)
    run_async(stopper.stop(wanted, named=file is not None))
    if not (results := stopper.results):
        raise DeviceError("NOTHING WAS STOPPED: no service was found. Use the emergency stop")
    ok = all(result.stopped for result in results)
    if json:
        message = results[0].message if len(results) == 1 else "; ".join(map(_sentence, results))
        reply = Reply(id=results[0].id, ok=ok, message=message)
        rigs = [asdict(result) for result in results]
        print_json(reply.model_dump(by_alias=True, exclude={"signature"}) | {"rigs": rigs})
    if not ok:
        raise typer.Exit(1)


def order(
    file: Path | None, command: "Name", arguments: dict[str, Any], sender: str | None
) -> "Reply":
    from acvd.mqtt.client import require_secret
    from acvd.mqtt.connection import run_async
    from acvd.mqtt.halting import order_leniently
    from acvd.mqtt.salvage import salvage

    wanted, secret = salvage(file), require_secret()
    if wanted.problem:
        _warn(wanted.problem)
    rig, reply = run_async(
        order_leniently(wanted, file is not None, command, arguments, sender, secret)
    )
    if rig != wanted.name:
        _warn(f"{command} went to {rig!r}, the only rig that is running")
    return reply


def _sentence(result: "Stopped") -> str:
    verdict = "stopped" if result.stopped else "STOP NOT CONFIRMED"
    return f"{result.rig} {result.where}: {verdict}: {result.message}"


def _warn(message: str) -> None:
    with contextlib.suppress(OSError):
        warn(message)
