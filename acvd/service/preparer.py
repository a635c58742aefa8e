"""Reads and simulates a motion in a process of its own: ``python -m acvd.service.preparer``.

However large or damaged the file, the service stays small and keeps answering a stop.
"""

import asyncio
import pickle
from dataclasses import replace
from pathlib import Path
from typing import Any

from acvd.experiments.experiment import Experiment
from acvd.experiments.findings import Findings, findings_of
from acvd.launch.child import parent_pipes, spawn
from acvd.rig.load import parse_rig
from acvd.rig.model import Rig
from daq.errors import InputError
from daq.settings import validate

Prepared = tuple[list[Experiment], Findings]


async def prepare_apart(request: dict[str, Any], rig: Rig, folder: Path) -> Prepared:
    process = spawn("acvd.service.preparer")
    try:
        question = pickle.dumps((request, rig.text, folder))
        answer, _ = await asyncio.to_thread(process.communicate, question)
    finally:
        process.kill()
    if process.returncode:
        raise InputError("the motion could not be prepared: the service's console says why")
    result: Prepared | str = pickle.loads(answer)
    if isinstance(result, str):
        raise InputError(result)
    return result


def _prepare(request: dict[str, Any], rig: Rig, folder: Path) -> Prepared:
    from acvd.experiments.predict import predict
    from acvd.experiments.prepare import prepare
    from acvd.experiments.requests import Seen, parse_request

    seen = validate(Seen, {key: request.pop(key, None) for key in Seen.model_fields}, "start")
    experiments = prepare(parse_request(request, "start"), rig, folder)
    findings = findings_of(experiments, [predict(experiment, rig) for experiment in experiments])
    findings.require_playable(seen)
    return [replace(experiment, without_ends=None) for experiment in experiments], findings


def main() -> None:
    source, sink = parent_pipes()
    request, text, folder = pickle.load(source)
    result: Prepared | str
    try:
        result = _prepare(request, parse_rig(text, "the rig file"), folder)
    except (InputError, OSError) as error:
        result = str(error)
    with sink:
        pickle.dump(result, sink, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    main()
