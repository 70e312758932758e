"""The options and view settings with which sumo-gui opens."""

import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from sumo_busberth.cosim.launch import config, install
from sumo_busberth.cosim.sumo import Sumo
from sumo_busberth.errors import BusBerthError

LABEL = "busberth"
"""The parameter that sumo-gui prints on a bus, a berth, a stop or a signal."""
INVISIBLE = (0, 0, 0, 0)
BERTHS, SIGNALS, MARKERS, TEXTS = 200, 210, 220, 230
"""Layers. They lie above SUMO's platforms and below its vehicles."""
WINDOW = (1400, 700)
"""Pixels. TraCI does not tell the window's size, so sizes on the screen are reckoned from this."""
CLOSE = 0.4
"""Metres per pixel up to which a bus can be seen well, and there is room for all that is said of it."""
VIEW = f"""<viewsettings>
  <scheme name="sumo-busberth">
    <background backgroundColor="235,238,232" showGrid="0"/>
    <edges showLinkDecals="1" laneShowBorders="1"/>
    <vehicles vehicleQuality="2" showBlinker="1" vehicle_minSize="0"
      vehicleTextParam="{LABEL}" vehicleText_show="1"
      vehicleText_size="44" vehicleText_color="black" vehicleText_bgColor="255,255,255,230"/>
    <pois poiTextParam="{LABEL}" poiText_show="1" poiText_size="50" poiText_color="black"
      poi_minSize="0" poiText_bgColor="255,255,255,230"/>
  </scheme>
</viewsettings>
"""


class Zoom(NamedTuple):
    metres_per_pixel: float

    @property
    def is_close(self) -> bool:
        return self.metres_per_pixel <= CLOSE

    @classmethod
    def of(cls, sumo: Sumo) -> "Zoom":
        """That of the first view, in steps of about a fifth, so that little is drawn anew."""
        for view in sumo.gui.getIDList():
            (left, _), (right, _) = sumo.gui.getBoundary(view)
            return cls(2 ** (round(4 * math.log2(max(1.0, right - left) / WINDOW[0])) / 4))
        return cls(CLOSE)


def sets_own_pace(arguments: Sequence[str]) -> bool:
    """Whether the user has given sumo-gui a delay, which then holds throughout."""
    return "delay" in config.options(arguments)


def gui_arguments(arguments: Sequence[str], scratch: Path) -> list[str]:
    """Adds our view after the user's own, and a window where the user has set none."""
    if sys.platform.startswith("linux") and not os.environ.get("DISPLAY"):
        raise BusBerthError("--gui needs a screen, but DISPLAY is not set; run without --gui")
    install.check_starts("sumo-gui")
    given = config.options(arguments)
    view = scratch / "view.xml"
    view.write_text(VIEW, encoding="utf-8")
    views = ",".join(filter(None, (given.get("gui-settings-file"), str(view))))
    wanted = {"start": "true", "quit-on-end": "true", "delay": "0", "window-size": f"{WINDOW[0]},{WINDOW[1]}"}
    added = [word for name, value in wanted.items() if name not in given for word in (f"--{name}", value)]
    return [*config.without(arguments, "-g", "--gui-settings-file")[0], "--gui-settings-file", views, *added]
