"""Runs the studies behind docs/findings.md, and writes that page and its figure."""

import argparse
import hashlib
import shutil
import sys
from pathlib import Path

import program
from findings import design, figure, page, studies

PROJECT = Path(__file__).resolve().parent.parent
SHARED = PROJECT.parent / "shared"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    program.add_option(parser)
    files = {
        "--isone8": "cases/isone8.toml",
        "--isone8-storage": "cases/isone8-storage.toml",
        "--rts-gmlc": "data/pglib-uc/rts_gmlc_2020-07-06.json",
    }
    for flag, path in files.items():
        parser.add_argument(flag, type=Path, default=SHARED / path, metavar="FILE", help=f"[default: ../shared/{path}]")
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="for each study [default: 1]")
    arguments = parser.parse_args()
    for flag in files:
        path = getattr(arguments, flag.removeprefix("--").replace("-", "_"))
        if not path.is_file():
            parser.error(f"there is no file {path}. Give it with {flag}")
    version = program.call(arguments.truebid, "--version").split()[-1]
    # A stopped rebuild carries on, but never from the results of another build.
    build = hashlib.sha256(Path(shutil.which(arguments.truebid) or arguments.truebid).read_bytes()).hexdigest()
    folder = PROJECT / "results/findings" / build[:12]

    imported = folder / "RTS-GMLC"
    program.call(arguments.truebid, "import", str(arguments.rts_gmlc), "--out", str(imported), "--overwrite")
    scenarios = {
        "five-zones": ["five-zones"],
        "isone8": [str(arguments.isone8)],
        "isone8-storage": [str(arguments.isone8_storage)],
        "RTS-GMLC": [str(imported / "scenario.toml"), "--set", f"market.intervals={design.RTS_HOURS}"],
    }
    evidence = studies.Laboratory(arguments.truebid, folder, arguments.threads, scenarios).gather()
    try:
        text = page.write(version, evidence)
    except ValueError as error:
        sys.exit(f"error: {error}. The results are in {folder}")
    figure.draw(evidence, PROJECT / "docs/images/findings.svg")
    (PROJECT / "docs/findings.md").write_text(text, encoding="utf-8")
    print(f"Wrote docs/findings.md and its figure from the results in {folder}")


if __name__ == "__main__":
    main()
