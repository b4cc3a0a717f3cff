"""Runs the studies behind docs/findings.md, and writes that page."""

import argparse
import hashlib
import shutil
import sys
from pathlib import Path

import program
from findings import page, studies

PROJECT = Path(__file__).resolve().parent.parent
ISONE8 = PROJECT.parent / "shared/cases/isone8.toml"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    program.add_option(parser)
    parser.add_argument("--isone8", type=Path, metavar="FILE", help="its scenario [default: in ../shared, if there]")
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="for each study [default: 1]")
    arguments = parser.parse_args()
    version = program.call(arguments.truebid, "--version").split()[-1]
    isone8 = arguments.isone8 or (ISONE8 if ISONE8.exists() else None)
    if not isone8:
        print(f"warning: {ISONE8} is absent, so the page leaves out isone8", file=sys.stderr)
    elif not isone8.is_file():
        parser.error(f"there is no file {isone8}")
    # A stopped rebuild carries on, but never from the results of another build.
    build = hashlib.sha256(Path(shutil.which(arguments.truebid) or arguments.truebid).read_bytes()).hexdigest()
    bench = studies.Bench(arguments.truebid, PROJECT / "results/findings" / build[:12], arguments.threads)

    comparisons = [bench.compare(market) for market in studies.markets(isone8)]
    sweeps = {"duck-3": bench.appendix_h("duck-3", "duck-3", own_ramp_scale=1)}
    if isone8:
        sweeps["isone8"] = bench.appendix_h("isone8", str(isone8), studies.ISONE8_RAMP_SCALE)
    try:
        text = page.write(version, comparisons, sweeps)
    except ValueError as error:
        sys.exit(f"error: {error}. The results are in {bench.folder}")
    (PROJECT / "docs/findings.md").write_text(text, encoding="utf-8")
    print(f"Wrote docs/findings.md from the results in {bench.folder}")


if __name__ == "__main__":
    main()
