"""How often replay reads a capture rightly with no options, and how often it is wrong while sure.

Run: LEDCHIPS_CAPTURES=FOLDER python benchmarks/detection.py. The published controllers are read
from the folders `recordings` and `drivers` beside that one, and are left out without it.

The lanes' colours and the fold are not judged, nor is the order of row lines that do not count. Two
kinds of channel may be left unused, since they could be unrelated: one that changes only once, and
a free-running PWM on a chain's enable. A capture is complete with two whole scans, and with no
unrelated signal and no such channel.
"""

import argparse
import json
import os
import re
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from corpus import GROUPS, OTHER_BUSES, sources
from scorer import Score, make_case, score

COLUMNS = {
    "right": lambda each: each.right,
    "right and sure": lambda each: each.right and each.sure,
    "asked or refused": lambda each: each.refusal is not None,
    "wrong and unsure": lambda each: not (each.right or each.sure or each.refusal),
    "wrong while sure": lambda each: each.wrong_while_sure,
}


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="?", default="", help="a regular expression for the sources or the groups")
    add("--seeds", type=int, default=3, help="captures of each source (default: 3)")
    add("--first-seed", type=int, default=0, help="the number of the first (default: 0)")
    add("--failures", action="store_true", help="list each case that is not right")
    add("--doubts", action="store_true", help="list each complete case that is right but unsure")
    add("--keep", type=Path, metavar="FOLDER", help="keep each capture there, with its truth")
    add("--jobs", type=int, help="processes (default: one for each core)")
    return parser.parse_args()


def run(folder, keep, case):
    source, seed = case
    path = folder / f"{source.name}-{seed}.sr"
    truth = make_case(source, seed, path)
    try:
        return score(path, truth)
    except Exception as error:  # counted with the worst, so that one crash does not hide the rest
        return Score(truth, sure=True, mistakes=(f"crashed with {error!r}",))
    finally:
        if keep:
            path.with_suffix(".json").write_text(json.dumps(asdict(truth), indent=1))
        else:
            path.unlink()


def is_needless_doubt(each):
    return each.complete and each.right and not each.sure


def print_cases(cases, scores, options):
    for (source, seed), each in zip(cases, scores, strict=True):
        if options.failures and not each.right:
            kind = "refused" if each.refusal else "WRONG WHILE SURE" if each.sure else "wrong"
            what = each.refusal.splitlines()[0] if each.refusal else "; ".join(each.mistakes)
            print(f"{source.name}, seed {seed}, {kind}: {what}")
        elif options.doubts and is_needless_doubt(each):
            print(f"{source.name}, seed {seed}, right but unsure")


def print_table(cases, scores):
    groups = {group: [] for group in (*GROUPS[:-1], "all LED traffic", OTHER_BUSES)}
    for (source, _), each in zip(cases, scores, strict=True):
        groups[source.group].append(each)
        if source.group != OTHER_BUSES:
            groups["all LED traffic"].append(each)
    print("| group | cases |", " | ".join(COLUMNS), "| unsure, of right and complete |")
    print("| --- |" + " --: |" * (len(COLUMNS) + 2))
    for group, members in groups.items():
        if members:
            right, *others = (sum(map(counts, members)) for counts in COLUMNS.values())
            complete = sum(each.right and each.complete for each in members)
            doubts = f"{sum(map(is_needless_doubt, members))} of {complete}" if complete else ""
            cells = group, len(members), f"{right} ({right / len(members):.1%})", *others, doubts
            print("|", " | ".join(map(str, cells)), "|")


def main():
    options = arguments()
    captures = os.environ.get("LEDCHIPS_CAPTURES")
    if not captures:
        print("LEDCHIPS_CAPTURES is not set, so no published controller is tried", file=sys.stderr)
    cases = [
        (source, options.first_seed + number)
        for source in sources(captures and Path(captures).resolve().parent)
        if re.search(options.names, source.name) or re.search(options.names, source.group)
        for number in range(options.seeds)
    ]
    if not cases:
        sys.exit(f"no case matches {options.names!r}; the groups are {', '.join(GROUPS)}")
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(options.jobs) as pool:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        scores = list(pool.map(partial(run, folder, options.keep), cases))
    print_cases(cases, scores, options)
    print_table(cases, scores)


if __name__ == "__main__":
    main()
