"""Starts SUMO through libsumo or traci, collects what it prints, and makes sure that it ends."""

import importlib
import os
import re
import socket
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import IO, Any

from sumo_busberth.cosim.launch import config, install
from sumo_busberth.cosim.launch.install import missing_library, release, require_recent, users_binary
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import BusBerthError, InputError

STEP_LOG = re.compile(r"Step #[\d.:]+| \(\d+ms [^)\n]*vehicles TOT[^)\n]*\) *")
"""SUMO's running count of steps, which it prints in two halves and with no line end."""
NO_SIMULATION = "its options ask for no simulation"
_PAUSED = "sumo-busberth-paused-run"
"""The simulation parameter that holds a run's token while the run waits for its caller's code."""

Block = Callable[[], AbstractContextManager[None]]


class SimulationLostError(Exception):
    """While a run was paused, libsumo was used for another simulation."""


@dataclass(frozen=True)
class Running:
    """A simulation that has loaded."""

    sumo: Sumo
    name: str
    """libsumo or traci."""
    version: str
    failures: tuple[type[Exception], ...]
    """What a call can raise: first SUMO's refusal of a command, then the signs that it has stopped."""
    log: IO[bytes]
    """What SUMO has printed."""
    process: subprocess.Popen[bytes] | None = None
    program: str | None = None
    """The path of the user's own SUMO, if that runs in place of the packaged one."""
    paused: Block = nullcontext
    """A block in which the caller's code has the process to itself. It may end in SimulationLostError."""

    def messages(self) -> str:
        return _read(self.log)


def _read(log: IO[bytes]) -> str:
    log.seek(0)
    return STEP_LOG.sub("", log.read().decode(errors="replace"))


@contextmanager
def _printing_to(log: IO[bytes]) -> Iterator[Block]:
    """Sends what this process's libraries print to `log`, while Python's streams stay as they are.

    It gives a block inside which everything is printed as it was before.
    """
    copies: dict[int, int] = {}
    with ExitStack() as descriptors, ExitStack() as streams:
        for number, name in ((1, "stdout"), (2, "stderr")):
            stream = getattr(sys, name)
            stream.flush()
            copy = copies[number] = os.dup(number)
            descriptors.callback(os.close, copy)
            descriptors.callback(os.dup2, copy, number)
            if stream is getattr(sys, f"__{name}__"):
                kept = open(copy, "w", 1, stream.encoding, stream.errors, closefd=False)  # noqa: SIM115
                streams.callback(setattr, sys, name, stream)
                setattr(sys, name, streams.enter_context(kept))
            os.dup2(log.fileno(), number)

        @contextmanager
        def as_before() -> Iterator[None]:
            streams.close()
            for number, copy in copies.items():
                os.dup2(copy, number)
            try:
                yield
            finally:
                for number, copy in copies.items():
                    os.dup2(number, copy, inheritable=False)
                    os.dup2(log.fileno(), number)

        yield as_before


def libsumo_is_loaded() -> bool:
    """Whether a simulation is running in this process. libsumo holds only one at a time."""
    return bool(getattr(sys.modules.get("libsumo"), "isLoaded", bool)())


def _paused_run() -> str:
    """The token of the paused run whose simulation libsumo holds, unless that is a forked copy of it."""
    token = str(sys.modules["libsumo"].simulation.getParameter("", _PAUSED)) if libsumo_is_loaded() else ""
    return token if token.startswith(f"{os.getpid()}-") else ""


def _import_libsumo() -> Any:
    try:
        return importlib.import_module("libsumo")
    except (ImportError, AttributeError, OSError) as error:  # the latter two: built for another traci
        raise missing_library(str(error)) or BusBerthError(f"libsumo: {error}") from None


@cache
def _releases_differ() -> bool:
    """Whether libsumo is of another release than the packaged programs, which read its options."""
    try:
        return release(metadata.version("eclipse-sumo")) != release(metadata.version("libsumo"))
    except metadata.PackageNotFoundError:
        return False


def _libsumo_fits(log: IO[bytes]) -> bool:
    """A paused run gives way, because it can be repeated elsewhere. The caller's own simulation cannot."""
    if (libsumo_is_loaded() and not _paused_run()) or _releases_differ():
        return False
    try:
        with _printing_to(log):
            _import_libsumo()
    except BusBerthError:
        return False
    return True


@contextmanager
def _libsumo(arguments: Sequence[str], log: IO[bytes]) -> Iterator[Running]:
    program = install.binary("sumo")
    with _printing_to(log) as printing_as_before:
        libsumo = _import_libsumo()
        failures = (libsumo.TraCIException, libsumo.FatalTraCIError)
        token, lost = f"{os.getpid()}-{uuid.uuid4().hex}", False

        @contextmanager
        def paused() -> Iterator[None]:
            nonlocal lost
            libsumo.simulation.setParameter("", _PAUSED, token)
            try:
                with printing_as_before():
                    yield
            finally:
                lost = _paused_run() != token
            if lost:
                raise SimulationLostError
            libsumo.simulation.setParameter("", _PAUSED, "")

        try:
            try:
                libsumo.start([program, *arguments])
            except failures as error:
                raise config.load_failure(_read(log), str(error)) from None
            if not libsumo.isLoaded():
                raise config.load_failure(_read(log), NO_SIMULATION)
            yield Running(libsumo, "libsumo", libsumo.getVersion()[1], failures, log, paused=paused)
        finally:
            with suppress(*failures):
                if libsumo.isLoaded() and not lost:  # it is after an error in a route file, too
                    libsumo.close()


@contextmanager
def _traci(program: str, arguments: Sequence[str], log: IO[bytes]) -> Iterator[Running]:
    import traci

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [install.binary(program), *arguments, "--remote-port", str(port)]
    # In a session of its own, SUMO does not see Ctrl-C, and so can still be asked to finish its outputs.
    windows_group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    process = subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
        start_new_session=True,
        creationflags=windows_group,
    )
    module = traci.connection  # libsumo, once imported, replaces the classes of traci.exceptions
    failures = (module.TraCIException, module.FatalTraCIError, OSError)
    connection = None
    try:
        while connection is None and process.poll() is None:
            with suppress(OSError):
                connection = module.Connection("127.0.0.1", port, process, None, True)
            time.sleep(0.02)
        try:
            if connection is None:
                raise config.load_failure(_read(log), "" if process.returncode else NO_SIMULATION)
            version = connection.getVersion()[1]
        except failures:
            process.wait()
            raise config.load_failure(_read(log)) from None
        require_recent(version)
        yield Running(
            connection, "traci", version, failures, log, process, command[0] if users_binary() else None
        )
    except KeyboardInterrupt:
        if program == "sumo-gui":  # while paused, it would not answer a request to close
            process.terminate()
        raise
    finally:
        with suppress(*failures, subprocess.TimeoutExpired):
            if connection is not None:
                connection.close(wait=False)
                process.wait(30)
        process.kill()
        process.wait()


def start(
    arguments: Sequence[str], backend: str, gui: bool, log: IO[bytes]
) -> AbstractContextManager[Running]:
    """Runs SUMO for the length of a block, with what it prints going to `log`. Prefers libsumo."""
    config.refuse_entities(arguments)
    if any(config.without(arguments, flag)[1] is not None for flag in ("--remote-port", "--num-clients")):
        raise InputError(
            "--remote-port and --num-clients cannot be passed on, as the controller is SUMO's only client; "
            "to control stops from a client of your own, call sumo_busberth.attach in it"
        )
    # If the configuration names a port or more clients, SUMO would wait for them for ever.
    shared = config.values(arguments, "remote-port", "num-clients")
    if "num-clients" in shared:
        arguments = [*arguments, "--num-clients", "1"]
    if users_binary() and backend == "libsumo":
        raise InputError("--sumo-binary runs over traci, so it cannot go with --backend libsumo")
    if gui or backend == "traci" or users_binary() or (backend == "auto" and not _libsumo_fits(log)):
        return _traci("sumo-gui" if gui else "sumo", arguments, log)
    return _libsumo([*arguments, "--remote-port", "0"] if shared else arguments, log)


KINDS_SHOWN = 5
PARTICULARS = re.compile(r"'[^']*'|\d[\d.:]*")
"""The ids and numbers in which warnings of one kind differ."""


def in_brief(lines: Sequence[str], log: Path) -> Iterator[str]:
    """All lines but the warnings, and the first warning of each of the first few kinds. `log` holds all."""
    kinds: set[str] = set()
    hidden = 0
    for line in lines:
        if line.startswith("Warning"):
            kind = PARTICULARS.sub("", line)
            if kind in kinds or len(kinds) == KINDS_SHOWN:
                hidden += 1
                continue
            kinds.add(kind)
        yield line
    if hidden:
        yield f"{hidden:,} more warning{'s are' if hidden > 1 else ' is'} in {log}"
