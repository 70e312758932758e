"""Where release 0.1 kept the prediction of signals."""

from sumo_busberth.cosim.observe.signals import Signals

__all__ = ["Signals"]
