"""Run the studies afresh and replace their figures: all of them, or those that are named."""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

import reach_map

import cirqcool

HERE = Path(__file__).parent
NAMES = sorted(path.stem for path in HERE.glob("*.toml"))


def regenerate(name: str, folder: Path) -> None:
    began = time.monotonic()
    rows = cirqcool.run_study(HERE / f"{name}.toml", out=folder)
    if unfinished := [message for message in rows["message"] if message]:
        sys.exit(f"{name}: {len(unfinished)} point(s) did not finish. {unfinished[0]}")
    if name == "reach":
        reach_map.draw(rows, HERE / "reach.png")
    else:
        shutil.copyfile(folder / "figure.png", HERE / f"{name}.png")
    print(f"{name}: {len(rows)} points in {time.monotonic() - began:.0f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--out", type=Path, help="keep the studies' folders here, and resume them")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(NAMES):
        parser.error(f"there is no study {min(unknown)}; choose from {', '.join(NAMES)}")
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.names or NAMES:
            regenerate(name, (arguments.out or Path(scratch)) / name)


if __name__ == "__main__":
    main()
