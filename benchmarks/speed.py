"""Time and memory from one district to every ward in the country, beside simple baselines."""

import io
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

import popgrp
from benchmarks import made_up
from benchmarks.measuring import Cost, command, cost_of, headings, line, quickest, seconds_of
from popgrp._numerics.cell_sets import CellSets
from popgrp._numerics.ipf import Ipf
from popgrp._projection.reports.output.sizes import detail_needed

SIZES = (1, 33, 330, 700, 7000)
_BARNET = Path(__file__).resolve().parents[2] / "shared/cases/barnet-dwelling-led/scenario.xlsx"


class Stages(NamedTuple):
    reading: Cost
    projecting: Cost
    writing: Cost


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        _commands(folder)
        _sizes(folder)
        _fitting()
        _against_pandas(folder)


def _commands(folder: Path) -> None:
    headings("Single commands", "Command", "Time and peak memory")
    line(["`popgrp --help`", command("--help", times=5)])
    if _BARNET.exists():
        line(
            [
                "`run`, Barnet dwelling-led",
                command("run", _BARNET, "--out", folder / "barnet", times=5),
            ]
        )
    scenario = made_up.write(folder / "moves", 330, constrained=True, moves=True)
    line(["`run`, 330 Groups with moves between all pairs", command("run", scenario)])
    scenario = made_up.write(folder / "files", 330, constrained=True)
    for options in ([], ["--csv"], ["--parquet"]):
        line([f"`{' '.join(['run', *options])}`, 330 Groups", command("run", scenario, *options)])


def _sizes(folder: Path) -> None:
    headings("Stages", "Groups", "Scenario", "Reading", "Projecting", "Writing", "Whole command")
    whole = {}
    for groups in SIZES:
        for kind in ("plain", "constrained"):
            scenario = made_up.write(folder / f"{groups}-{kind}", groups, kind == "constrained")
            whole[groups, kind] = command("run", scenario, times=1 if groups > 700 else 3)
            # A fresh process, so that the memory of one size is not charged to the next.
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                costs = fresh.submit(_stages, scenario).result()
            line([f"{groups:,}", kind, *costs, whole[groups, kind]])
    headings("Growth from 700 Groups to 7,000", "Scenario", "Time", "Memory")
    for kind in ("plain", "constrained"):
        growth = np.divide(whole[7000, kind], whole[700, kind])
        line([kind, *(f"{times:.1f} times" for times in growth)])


def _stages(path: Path) -> Stages:
    scenario, reading = cost_of(lambda: popgrp.load_scenario(path))
    detail = detail_needed(scenario._inputs, long_tables=False)
    projection, projecting = cost_of(lambda: popgrp.project(scenario, detail=detail))
    _, writing = cost_of(lambda: popgrp.write_reports(projection, path.parent / "staged"))
    return Stages(reading, projecting, writing)


def _fitting() -> None:
    import humanleague
    from ipfn.ipfn import ipfn

    rng = np.random.default_rng(0)
    start = made_up.Country.of(7000).base.reshape(7000, -1) + 1
    truth = start * rng.uniform(0.7, 1.3, start.shape) * rng.uniform(0.8, 1.2, (7000, 1))
    margins = [truth.sum(axis=1), truth.sum(axis=0)]

    def ours() -> object:
        lines, columns = start.shape
        axes = [
            ([*([i] for i in range(lines)), range(lines)], np.r_[:lines, [lines] * columns]),
            ([*([i] for i in range(columns)), range(columns)], np.r_[[columns] * lines, :columns]),
        ]
        return Ipf(CellSets.of(start.shape, axes))(start[None], np.concatenate(margins)[None])[0]

    def with_ipfn() -> object:
        with redirect_stdout(io.StringIO()):
            return ipfn(
                start.copy(), margins, [[0], [1]], convergence_rate=1e-11, rate_tolerance=0
            ).iteration()

    def with_humanleague() -> object:
        return humanleague.ipf(start, [[0], [1]], margins)[0]

    headings("IPF, 7,000 by 182", "Library", "Time", "Largest relative miss", "Times popgrp's")
    first = 0.0
    for name, fit in (("popgrp", ours), ("ipfn", with_ipfn), ("humanleague", with_humanleague)):
        fitted, seconds = np.asarray(fit()), quickest(fit)
        first = first or seconds
        miss = max(np.abs(fitted.sum(axis=1 - i) / m - 1).max() for i, m in enumerate(margins))
        line([name, f"{seconds:.3f} s", f"{miss:.0e}", f"{seconds / first:.1f}"])


def _against_pandas(folder: Path) -> None:
    import openpyxl
    import pandas

    headings("330 Groups", "Scenario", "popgrp", "openpyxl and pandas", "Cells written", "Ratio")
    for kind in ("plain", "constrained"):
        home = folder / f"330-{kind}"
        ours = command("run", home / "scenario.xlsx", times=3).seconds
        results = [
            home / "results" / "scenario" / name for name in ("output.xlsx", "reporter.xlsx")
        ]
        tables = [
            t
            for path in results
            for t in pandas.read_excel(path, None, header=None, engine="calamine").values()
        ]

        def theirs(home: Path = home, tables: list[pandas.DataFrame] = tables) -> None:
            for path in home.glob("*.xlsx"):
                for sheet in openpyxl.load_workbook(path, read_only=True, data_only=True):
                    list(sheet.values)
            with pandas.ExcelWriter(folder / "pandas.xlsx", engine="xlsxwriter") as book:
                for number, table in enumerate(tables):
                    table.to_excel(book, sheet_name=str(number), header=False, index=False)

        seconds, cells = seconds_of(theirs), sum(int(table.count().sum()) for table in tables)
        line([kind, f"{ours:.1f} s", f"{seconds:.1f} s", f"{cells:,}", f"{seconds / ours:.1f}"])


if __name__ == "__main__":
    main()
