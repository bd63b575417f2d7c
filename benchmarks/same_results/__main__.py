import argparse
import sys
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks import same_results
from benchmarks.same_results.case import Case
from benchmarks.same_results.compare import Comparison
from benchmarks.same_results.outputs import read_outputs
from benchmarks.same_results.record import CHECKOUT, check_imports, commit_of, record, unpack
from benchmarks.same_results.recording_cases import recording_cases
from benchmarks.same_results.session_cases import session_cases


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.same_results",
        description=same_results.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("revision", help="The commit whose results are taken as right.")
    parser.add_argument("patterns", nargs="*", metavar="CASE-PATTERN", help="Such as 'check/*'. Default: all cases.")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="Record that commit's outputs here, and reuse them.")
    parser.add_argument("--checkout", type=Path, default=CHECKOUT, metavar="DIR", help="The code to judge instead.")
    parser.add_argument("--record-only", action="store_true", help="Fill the --keep folder, and compare nothing.")
    parser.add_argument("--list", action="store_true", help="Print the cases and their commands.")
    parser.add_argument("--show", type=int, default=8, metavar="N", help="Differences to print for each case.")
    arguments = parser.parse_intermixed_args()
    if arguments.record_only and not arguments.keep:
        parser.error("--record-only needs --keep DIR.")
    return arguments


def choose(cases: list[Case], patterns: list[str]) -> list[Case]:
    chosen = {}
    for pattern in patterns or ["*"]:
        matches = {case.name: case for case in cases if fnmatchcase(case.name, pattern)}
        if not matches:
            sys.exit(f"No case matches '{pattern}'. --list names them all.")
        chosen.update(matches)
    return list(chosen.values())


def is_same(case: Case, earlier: Path, checkout: Path, n_shown: int) -> bool:
    """Runs the case in `checkout`, and prints how it compares with the record in `earlier`."""
    comparison = Comparison()
    with tempfile.TemporaryDirectory(prefix="same-results-") as scratch:
        current = record(case, checkout, Path(scratch))
        comparison.add("", read_outputs(earlier), read_outputs(current))
    verdict = "DIFFERS" if comparison.differences else "same"
    print(
        f"{verdict:8}{case.name:44}{comparison.n_values:10} values{comparison.n_different:8} differ"
        f"   largest relative difference {comparison.largest_relative:.2g}",
        flush=True,
    )
    for difference in comparison.differences[:n_shown]:
        print(f"        {difference}", flush=True)
    return not comparison.differences


def run(arguments: argparse.Namespace, folder: Path) -> int:
    commit = commit_of(arguments.revision)
    earlier_tree = unpack(commit, folder / commit / "tree")
    checkout = arguments.checkout.resolve()
    cases = choose(recording_cases() + session_cases(earlier_tree), arguments.patterns)
    if arguments.list:
        for case in cases:
            print(case.name, *case.commands, sep="\n    ")
        return 0
    check_imports(earlier_tree)
    check_imports(checkout)
    different = []
    for case in cases:
        earlier = record(case, earlier_tree, folder / commit / "cases")
        if arguments.record_only:
            print(f"recorded {case.name}", flush=True)
        elif not is_same(case, earlier, checkout, arguments.show):
            different.append(case.name)
    if not arguments.record_only:
        print(f"{len(different)} of {len(cases)} cases differ from {commit}.", *different)
    return 1 if different else 0


def main() -> int:
    arguments = parse_arguments()
    with tempfile.TemporaryDirectory(prefix="same-results-") as scratch:
        return run(arguments, (arguments.keep or Path(scratch)).resolve())


if __name__ == "__main__":
    sys.exit(main())
