"""The emulated device as a gRPC server on this PC, and the faults that it can be given."""

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, Self

import grpc
from nidaqmx._stubs import nidaqmx_pb2

from daq.drive import Drive
from daq.errors import InputError
from sim.emulator import attributes
from sim.emulator.bench import Bench, Contacts, Trace
from sim.emulator.calls import Calls, SessionError
from sim.emulator.driver import Driver
from sim.emulator.profiles import DEFAULT_MODULES, DriverError, Hardware, Profile, guess_profile
from sim.rig.settings import Fault, Setup

_TICK = 0.05  # s


class Emulator:
    """Wired as ``setup`` says. Listens on loopback from construction; port 0 picks a free one.

    ``speed`` multiplies the sample clock only: watchdogs keep real time.
    """

    def __init__(
        self,
        setup: Setup,
        profile: Profile | None = None,
        port: int = 0,
        speed: float = 1.0,
        modules: Sequence[str] = DEFAULT_MODULES,
    ) -> None:
        self.profile = profile or guess_profile(setup.wiring)
        self.hardware = Hardware(self.profile, setup.wiring, modules)
        self._bench = Bench(setup)
        self._driver = Driver(self.hardware, self._bench, speed)
        self._lock = threading.Condition()
        self._hung = self._closed = False
        self._pool = ThreadPoolExecutor(16, "emulator")
        self._server = grpc.server(
            self._pool, [self._handlers()], options=[("grpc.so_reuseport", 0)]
        )
        try:
            self.address = f"127.0.0.1:{self._server.add_insecure_port(f'127.0.0.1:{port}')}"
        except RuntimeError:
            raise InputError(f"port {port} is taken: is a device server already running?") from None
        self._server.start()
        self._ticker = threading.Thread(target=self._tick, name="emulator clock", daemon=True)
        self._ticker.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._driver.tasks.clear()
            self._lock.notify_all()
        self._server.stop(None).wait()
        self._pool.shutdown()
        self._ticker.join()

    @property
    def contacts(self) -> Contacts:
        """The relays and the table permit, as the valves and the table get them."""
        return self._bench.contacts

    @property
    def changed_at(self) -> float:
        """When ``contacts`` last changed, by ``time.monotonic``."""
        return self._bench.changed_at

    @property
    def drive_volts(self) -> dict[str, float]:
        with self._lock:
            return dict(self._driver.volts)

    @contextlib.contextmanager
    def tracing(self) -> Iterator[Trace]:
        """Keep every sample of the drive outputs and the permit."""
        with self._lock:
            self._driver.catch_up()
            self._bench.traces.append(trace := Trace())
        try:
            yield trace
        finally:
            with self._lock:
                self._bench.traces.remove(trace)

    def play(self, drive: Drive) -> None:
        """Have the table play its own copy of a motion, as far as it has its permit."""
        with self._lock:
            self._driver.catch_up()
            self._bench.play(drive)

    def inject(self, fault: Fault) -> None:
        """A fault of a sensor, a valve or the table."""
        with self._lock:
            self._driver.catch_up()
            self._bench.inject(fault)

    def unplug(self) -> None:
        with self._lock:
            self._driver.reset(DriverError(-88709, "The device was removed from the system."))
            self._driver.plugged = False

    def overflow(self) -> None:
        with self._lock:
            for task in self._driver.running("ai"):
                if task.samples:
                    task.samples.overflowed = True

    def stall(self) -> None:
        """Stop the sample clock, so that reads time out."""
        self._driver.clock_stalled = True

    def hang(self) -> None:
        """Answer no call."""
        self._hung = True

    def press_stop(self) -> None:
        self._bench.stop_pressed = True

    def mend(self) -> None:
        """Plug the device in, release the stop and end every fault."""
        with self._lock:
            self._driver.catch_up()
            self._driver.plugged = True
            self._driver.clock_stalled = self._hung = self._bench.stop_pressed = False
            self._bench.clear_faults()
            self._lock.notify_all()

    def _tick(self) -> None:
        with self._lock:
            while not self._closed:
                next_look = self._driver.watch()
                if self._driver.due() > _TICK * self._bench.rig.rate * self._driver.speed:
                    self._driver.catch_up()
                self._lock.wait(max(0.0, min(_TICK, next_look - time.monotonic())))

    def _handlers(self) -> Any:
        service = nidaqmx_pb2.DESCRIPTOR.services_by_name["NiDAQmx"]
        calls, handlers = Calls(self._driver, self._lock), {}
        for method in service.methods:
            if hasattr(calls, method.name):
                call = getattr(calls, method.name)
            elif method.name.startswith("Get") and "Attribute" in method.name:
                call = partial(self._get, "value_raw" in method.output_type.fields_by_name)
            elif method.name.startswith("Set") and "Attribute" in method.name:
                call = partial(attributes.put, self._driver)
            else:
                continue
            request = getattr(nidaqmx_pb2, method.input_type.name)
            reply = getattr(nidaqmx_pb2, method.output_type.name)
            handlers[method.name] = grpc.unary_unary_rpc_method_handler(
                partial(self._serve, call, reply), request.FromString, reply.SerializeToString
            )
        return grpc.method_handlers_generic_handler(service.full_name, handlers)

    def _get(self, raw: bool, request: Any) -> dict[str, Any]:
        return {"value_raw" if raw else "value": attributes.get(self._driver, request)}

    def _serve(self, call: Any, reply: Any, request: Any, context: Any) -> Any:
        with self._lock:
            while self._hung and not self._closed and context.is_active():
                self._lock.wait(_TICK)
            if not context.is_active():
                return reply()
            try:
                self._driver.watch()
                return reply(**(call(request) or {}))
            except SessionError as error:
                context.abort(error.status, str(error))
            except DriverError as error:
                metadata = [("ni-error", str(error.code))]
                if "samps_per_chan_read" in reply.DESCRIPTOR.fields_by_name:
                    metadata.append(("ni-samps-per-chan-read", "0"))
                context.set_trailing_metadata(metadata)
                context.abort(grpc.StatusCode.UNKNOWN, str(error))
