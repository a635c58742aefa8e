"""Plays one program, on the sample clock, so that its timing is the same at every speed."""

from collections.abc import Generator, Iterator
from typing import Unpack

from acvd.realtime.program import Program, Trigger
from acvd.realtime.reporter import Reporter
from controller.supervisor.supervisor import Action, Supervisor
from daq.arrays import Volts
from daq.backend import Backend
from daq.recording.events import Details, Outcome

_LEAD = 0.5  # s for the valves to reach the first mode before the motion begins


class Runner:
    """Its scripts yield the number of the sample before which they are to be resumed."""

    def __init__(
        self, program: Program, supervisor: Supervisor, backend: Backend, reporter: Reporter
    ) -> None:
        self.due = supervisor.sample
        self.finished = False
        self._program, self._supervisor = program, supervisor
        self._backend, self._reporter = backend, reporter
        self._outcome: Outcome = "completed"
        self._cause = ""
        self._moved = False
        self._script = self._play()

    @property
    def needs_permit(self) -> bool:
        """Whether the table is still to move, or is being brought to rest by the drive."""
        return not self.finished

    @property
    def samples_to_rest(self) -> int:
        return self._samples(1.0)

    def observe(self, volts: Volts) -> None:
        """Called with every block, once the outputs have been written."""

    def advance(self) -> None:
        """Called before every read."""
        supervisor = self._supervisor
        if self._outcome == "completed" and supervisor.failed:
            self.cut_short("fault", supervisor.causes[0])
        while not self.finished and supervisor.sample >= self.due:
            self.due = next(self._script, self.due)

    def cut_short(self, outcome: Outcome, cause: str) -> None:
        """Nothing resumes a motion after this."""
        if self._outcome == "completed":
            self._outcome, self._cause = outcome, cause
            self.due, self._script = self._supervisor.sample, self._end()
            if self._reporter.device_open:
                self._backend.abort()

    def finish(self) -> None:
        if self._program.holds and self._supervisor.healthy:
            self._supervisor.apply(Action("automatic"))
        self._tell(phase="ended", outcome=self._outcome, cause=self._cause)
        self._reporter.flush()
        self.finished = True

    def _play(self) -> Iterator[int]:
        program, supervisor = self._program, self._supervisor
        deadline = self._after(program.start_up_timeout)
        while not supervisor.healthy:
            if supervisor.sample >= deadline:
                self._outcome = "fault"
                self._cause = f"start-up has not passed: {supervisor.causes[0]}"
                self._reporter.tell("fault", key="start-up", cause=self._cause, recovery="restart")
                self.finish()
                return
            yield self._next_step()
        if program.rest:
            self._tell(phase="resting")
            yield self._after(program.rest)
        first = [mode for time, mode in program.holds if time <= 0]
        supervisor.apply(Action("hold", mode=first[-1]) if first else Action("automatic"))
        supervisor.apply(Action("restart"))
        yield self._after(_LEAD)
        zero = yield from self._begin_motion()
        self._reporter.flush()  # so that the recording can begin here
        supervisor.apply(Action("restart"))
        self._tell(phase="playing", time_zero=zero)
        for time, mode in program.holds[len(first) :]:
            yield zero + self._samples(time)
            supervisor.apply(Action("hold", mode=mode))
        yield zero + self._samples(program.duration) + 1
        yield from self._end()

    def _begin_motion(self) -> Generator[int, None, int]:
        """Returns the number of the motion's first sample."""
        source, supervisor = self._program.source, self._supervisor
        if isinstance(source, Trigger):
            self._tell(phase="waiting")
            while all(abs(supervisor.signals[i]) <= source.level for i in source.signals):
                yield self._next_step()
            self._moved = True
            return supervisor.sample - 1 - self._samples(source.at)
        self._moved = True
        yield supervisor.sample + self._backend.play(source)
        return supervisor.sample

    def _end(self) -> Iterator[int]:
        if self._moved:
            self._tell(phase="ending")
            yield self._after(self._program.tail)
        self.finish()

    def _tell(self, **details: Unpack[Details]) -> None:
        self._reporter.tell("experiment", **details)

    def _samples(self, seconds: float) -> int:
        return round(seconds * self._supervisor.config.sample_rate)

    def _after(self, seconds: float) -> int:
        return self._supervisor.sample + self._samples(seconds)

    def _next_step(self) -> int:
        return self._supervisor.sample + self._supervisor.samples_to_next_step()
