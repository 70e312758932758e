"""Tells a vehicle that a TraCI client has removed from a real failure."""

from sumo_busberth.cosim.observe.network import Sumo


def was_removed(sumo: Sumo, vehicle: str) -> bool:
    """SUMO reports no event for a removal; a call about the vehicle just fails. Costly, so ask only then.

    Each connection has error classes of its own, so callers catch any error and raise it again on False.
    """
    return vehicle not in sumo.vehicle.getLoadedIDList()
