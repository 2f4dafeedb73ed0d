"""`python -m checker FOLDER` prints what the proof there shows, or exits with status 1."""

import signal
import sys
from pathlib import Path

from .claims import confirmed
from .reading import Rejected


def main(arguments: list[str]) -> int:
    if len(arguments) != 1 or arguments[0] in ("-h", "--help"):
        print("usage: python -m checker FOLDER, for a folder with a proof.json", file=sys.stderr)
        return 2
    # A comparison or a trade-off has a folder for each of its results.
    folder = Path(arguments[0])
    within = [] if (folder / "proof.json").exists() else sorted(folder.glob("*/proof.json"))
    try:
        statements = [s for own in [f.parent for f in within] or [folder] for s in confirmed(own)]
    except Rejected as error:
        print(f"rejected: {error}")
        return 1
    print("\n\n".join(statements))
    return 0


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Compiled loops would not notice Ctrl-C.
    sys.exit(main(sys.argv[1:]))
