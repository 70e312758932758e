"""The options and view settings with which sumo-gui opens."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from sumo_busberth.cosim.launch import config, install
from sumo_busberth.errors import BusBerthError

LABEL = "busberth"
"""The parameter that sumo-gui prints on a bus or a berth."""
VIEW = f"""<viewsettings>
  <scheme name="sumo-busberth">
    <background backgroundColor="235,238,232" showGrid="0"/>
    <edges showLinkDecals="1" laneShowBorders="1"/>
    <vehicles vehicleQuality="2" showBlinker="1" vehicleTextParam="{LABEL}" vehicleText_show="1"
      vehicleText_size="44" vehicleText_color="black" vehicleText_bgColor="255,255,255,230"/>
    <pois poiTextParam="{LABEL}" poiText_show="1" poiText_size="56" poiText_color="black"
      poiText_bgColor="0,0,0,0"/>
  </scheme>
</viewsettings>
"""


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
    wanted = {"start": "true", "quit-on-end": "true", "delay": "0", "window-size": "1400,700"}
    added = [word for name, value in wanted.items() if name not in given for word in (f"--{name}", value)]
    return [*config.without(arguments, "-g", "--gui-settings-file")[0], "--gui-settings-file", views, *added]
