"""Calls libsumo's C functions without the Python functions that SWIG puts in front of them."""

from types import ModuleType
from typing import Any

DOMAINS = ("vehicle", "person", "simulation")
"""Those that are asked in every step."""


def direct(libsumo: Any) -> Any:
    """A stand-in for the module, which stays as it is. A function that does more than pass on is kept."""
    sumo = _copy(libsumo)
    for name in DOMAINS:
        domain = _copy(getattr(libsumo, name))
        for method, wrapper in vars(domain).items():
            target = f"{name}_{method}"
            if hasattr(wrapper, "__code__") and wrapper.__code__.co_names == ("_libsumo", target):
                vars(domain)[method] = getattr(wrapper.__globals__["_libsumo"], target)
        setattr(sumo, name, domain)
    return sumo


def _copy(source: Any) -> ModuleType:
    """A module, since Python finds a function in one faster than in a class."""
    copy = ModuleType(source.__name__)
    vars(copy).update({name: getattr(source, name) for name in dir(source) if not name.startswith("_")})
    return copy
