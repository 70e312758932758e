"""Makes a silent python-mip model on a named back end."""

import functools
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

import mip

from sumo_busberth.scheduling.errors import SolverError

_REMEDIES = {
    "cbc": "reinstall it with `pip install --force-reinstall mip cbcbox`",
    "highs": "install it with `pip install highsbox`",
    "gurobi": "install Gurobi with a licence and set GUROBI_HOME",
}


@functools.cache
def load(backend: str) -> None:
    """Loads the back end's library, once per process, or raises SolverError."""
    if backend not in _REMEDIES:
        raise ValueError(f"backend must be one of {', '.join(_REMEDIES)}, not {backend!r}")
    log = logging.getLogger("mip")
    level = log.level
    log.setLevel(logging.CRITICAL)  # mip logs a failed load as well as raising
    try:
        mip.Model(solver_name=backend)
    except (OSError, ImportError, NameError, mip.MipBaseException) as error:
        raise SolverError(f"python-mip cannot load its {backend} back end; {_REMEDIES[backend]}") from error
    finally:
        log.setLevel(level)


@functools.cache
def _is_mip_1() -> bool:
    return version("mip").startswith("1.")


@contextmanager
def new_model(backend: str) -> Iterator[Any]:
    """An empty model that is solved to a zero gap, on one thread."""
    model = mip.Model(solver_name=backend)
    model.verbose = 0
    model.max_mip_gap = 0
    model.max_mip_gap_abs = 1e-6
    if backend == "cbc":
        # On models this small, cuts and heuristics cost more than the nodes that they save.
        # CBC's preprocessing is also known to declare feasible big-M models infeasible.
        model.cuts = model.clique = model.preprocess = 0
        mip.cbc.cbc_set_parameter(model.solver, "heur", "off")
        if _is_mip_1():  # the CBC that comes with it on macOS prints the symmetries that it finds
            mip.cbc.cbc_set_parameter(model.solver, "Orbital", "off")
    else:
        model.threads = 1
    try:
        yield model
    finally:
        # Model and solver refer to each other, so the solver's memory would wait for the garbage collector.
        model.solver = None
