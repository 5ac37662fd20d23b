import argparse
import tempfile
from pathlib import Path

from benchmarks import accuracy, commands, engines

PARTS = {
    "check": commands.checking,
    "store": commands.storing,
    "engines": engines.compare,
    "accuracy": accuracy.measure,
    "eea": commands.whole_eea,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="benchmarks", description="Prints Markdown table rows.")
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(PARTS)}; check, store and engines by default"
    )
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the samples between runs")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"there is no part {min(unknown)}")
    with tempfile.TemporaryDirectory() as temporary:
        for part in arguments.parts or ("check", "store", "engines"):
            for row in PARTS[part](arguments.keep or Path(temporary)):
                print("|", " | ".join(row), "|", flush=True)
