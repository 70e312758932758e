"""Names the system library for want of which SUMO does not start."""

import re

from sumo_busberth.errors import BusBerthError

DEBIAN_PACKAGES = {
    "libGL.so": "libgl1",
    "libGLU.so": "libglu1-mesa",
    "libX11.so": "libx11-6",
    "libXext.so": "libxext6",
    "libXrender.so": "libxrender1",
    "libatomic.so": "libatomic1",
}


def missing_library(message: str) -> BusBerthError | None:
    """The error to raise if the system loader's `message` says that a library is missing."""
    if found := re.search(r"Library not loaded: '?([^\s']+)", message):
        formula = re.search(r"/opt/([^/]+)/lib/", found[1])
        remedy = (
            f"Homebrew has it in {formula[1]}, if that is still the same version" if formula else "install it"
        )
        return BusBerthError(
            f"SUMO needs the library {found[1]}, which is missing; {remedy}. "
            "Or install SUMO yourself, and name it with --sumo-binary"
        )
    found = re.search(r"([\w+.-]+?\.so)([.\d]*): cannot open shared object file", message)
    if found is None:
        return None
    package = DEBIAN_PACKAGES.get(found[1])
    remedy = f"on Debian or Ubuntu: sudo apt-get install {package}" if package else "install it"
    return BusBerthError(f"SUMO needs the system library {found[1]}{found[2]}, which is missing; {remedy}")
