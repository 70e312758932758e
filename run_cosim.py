#!/usr/bin/env python3
"""The `sumo-busberth` command, run from a checkout.

Without arguments it compares plain SUMO with the controller at the paper's stop, and with `-c` in
your scenario. `./run.sh` installs what this script needs, and then calls it.
"""

if __name__ == "__main__":
    try:
        from sumo_busberth.cli.main import main

        raise SystemExit(main())
    except ModuleNotFoundError as error:
        raise SystemExit(f"error: {error}. Use ./run.sh, which installs what is missing.") from None
