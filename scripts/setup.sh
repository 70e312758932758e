#!/bin/sh
# Installs sumo-busberth with SUMO into .venv, and on Debian or Ubuntu the system packages that they need.
# With the argument `dev` it adds what the tests need. What is already there is left alone.
# To choose the Python, set PYTHON, as in: PYTHON=python3.12 ./run.sh
set -eu
cd "$(dirname "$0")/.."

# fontconfig-config brings a font, without which sumo-gui does not start.
libraries="libgl1 libx11-6 libxext6 libxrender1 libatomic1 fontconfig-config"
project=. stamp=.venv/installed
if [ "${1-}" = dev ]; then
    libraries="$libraries git libgl1-mesa-dri xvfb"
    project=".[dev]" stamp=.venv/installed-dev
fi

fail() {
    echo "error: $*" >&2
    exit 1
}

# Installs those of the named packages that are missing. On a system without apt it does nothing.
install_packages() {
    command -v apt-get >/dev/null || return 0
    missing= sudo=
    for package; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' || missing="$missing $package"
    done
    [ -n "$missing" ] || return 0
    [ "$(id -u)" = 0 ] || sudo=sudo
    echo "Installing the system packages$missing" >&2
    # One unreachable source makes the update fail, although the packages may still be found.
    $sudo apt-get update -qq >&2 || true
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null ||
        fail "the system packages could not be installed. Run this as root, then try again: apt-get install$missing"
}

# Prints the first Python that is new enough.
find_python() {
    for candidate in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    found=$("${PYTHON:-python3}" --version 2>/dev/null) || found="not installed"
    fail "sumo-busberth needs Python 3.11 or later, but ${PYTHON:-python3} is $found." \
        "Debian 12 and Ubuntu 24.04 have one. On an older system, such as Ubuntu 22.04, install a newer Python" \
        "with pyenv or conda, and name it: PYTHON=/path/to/python3.12 ./run.sh"
}

if [ ! -x .venv/bin/pip ]; then
    command -v "${PYTHON:-python3}" >/dev/null || install_packages python3
    python=$(find_python)
    # Debian and Ubuntu keep a part of Python's venv module in a package of its own.
    "$python" -c 'import ensurepip' 2>/dev/null ||
        install_packages "$("$python" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')"
    "$python" -m venv .venv
fi
install_packages $libraries

# The stamp is a copy of pyproject.toml, so a change of the dependencies installs again.
if ! cmp -s pyproject.toml "$stamp"; then
    echo "Installing sumo-busberth and SUMO into $PWD/.venv, which takes a few minutes" >&2
    .venv/bin/python -m pip install --quiet --disable-pip-version-check --editable "$project" >&2
    .venv/bin/python -m compileall -q sumo_busberth >&2
    cp pyproject.toml .venv/installed
    cp pyproject.toml "$stamp"
fi
