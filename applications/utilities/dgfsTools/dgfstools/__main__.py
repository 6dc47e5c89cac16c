"""Runs the tool that the first argument names, and reports what is wrong with its input."""

import sys

from . import convert, plot, sweep

TOOLS = {"dgfsPlot": plot.main, "dgfsSweep": sweep.main, "dsmcToDgfs": convert.main}


def main() -> int:
    name, *arguments = sys.argv[1:]
    try:
        TOOLS[name](arguments)
    except (OSError, ValueError) as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{name}: stopped.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
