"""The engine against a bare NumPy loop, with this code and with an earlier commit's.

python bootstrap.py benchmark engine [--commit C] [--groups N ...]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import made_up
from benchmarks.measuring import ROOT, code_at, headings, line

_TIMED = """
import sys, time, popgrp
from benchmarks import made_up
scenario = popgrp.load_scenario(sys.argv[1])
country = made_up.Country.of(len(scenario.groups))
rates = country.rates
for _ in sys.stdin:
    began = time.perf_counter()
    popgrp.project(scenario, detail="components")
    between = time.perf_counter()
    made_up.bare_loop(country.base, rates)
    print(between - began, time.perf_counter() - between, flush=True)
"""
# Left to itself, Linux's allocator gives a try the memory of the last one's results, or does not.
# 11 MB is more than a year's array for 7,000 Groups, and less than any kept result for 330.
_LARGEST_REUSED = {"New": 11_000_000, "Reused": 32_000_000}


def _times(
    scenario: Path, codes: list[Path], largest_reused: int, tries: int
) -> list[tuple[float, float]]:
    """For each code, the least time of its engine and of the loop. They all take turns."""
    settings = {
        "MALLOC_MMAP_THRESHOLD_": str(largest_reused),
        "MALLOC_TRIM_THRESHOLD_": str(2_000_000_000),
    }
    children = [
        subprocess.Popen(
            [sys.executable, "-c", _TIMED, scenario],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=code,
            env=os.environ | settings,
        )
        for code in codes
    ]

    def one_try(child: "subprocess.Popen[str]") -> list[float]:
        assert child.stdin and child.stdout
        print(file=child.stdin, flush=True)
        return list(map(float, child.stdout.readline().split()))

    rounds = [list(map(one_try, children)) for _ in range(tries)]
    for child in children:
        child.communicate()
    each = (zip(*own, strict=True) for own in zip(*rounds, strict=True))
    return [(min(engine), min(loop)) for engine, loop in each]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="489165c")
    parser.add_argument("--groups", nargs="+", type=int, default=[330, 700, 7000])
    options = parser.parse_args()
    names = "Groups", "Scenario", "Memory for results", "Loop", "Engine"
    headings("Times the loop's time", *names, options.commit, "Now")
    with tempfile.TemporaryDirectory() as temporary:
        codes = [code_at(options.commit, Path(temporary)), ROOT]
        for groups in options.groups:
            for kind in ("plain", "constrained"):
                folder = Path(temporary, f"{groups}-{kind}")
                scenario = made_up.write(folder, groups, kind == "constrained")
                is_large = groups > 700  # Its results are too large ever to be reused.
                for memory in ["New"] if is_large else _LARGEST_REUSED:
                    tries = 5 if is_large else 30
                    (then, _), (now, _) = both = _times(
                        scenario, codes, _LARGEST_REUSED[memory], tries
                    )
                    loop = min(seconds for _, seconds in both)
                    times = f"{loop:.3f} s", f"{now:.3f} s"
                    line([groups, kind, memory, *times, f"{then / loop:.1f}", f"{now / loop:.1f}"])


if __name__ == "__main__":
    main()
