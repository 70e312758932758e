#!/usr/bin/env python3
"""The `sumo-busberth` command, run from a checkout."""

from sumo_busberth.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
