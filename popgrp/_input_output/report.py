"""The results of an input-output model, as a workbook and as plain tables."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from popgrp._documents.audit import audit_section, warning_findings
from popgrp._documents.long_tables import Columns, as_array, combinations
from popgrp._documents.report import MOST_BARS, ROUNDING, Column, Report, Section, figure_columns
from popgrp._documents.workbook.style import ONE_PLACE, TWO_PLACES
from popgrp._input_output.model import Impact
from popgrp._numerics.arrays import Floats, ratio
from popgrp._problems import flow_year, fold

_KINDS = "Direct jobs meet the extra demand itself. Indirect jobs are at suppliers, and at theirs."


def effects(impact: Impact) -> Columns:
    return combinations({"year": impact.years, "sector": impact.economy.sectors}) | {
        "demand": impact.demand.flatten(),
        "output": impact.output.flatten(),
        "direct_jobs": impact.direct_jobs.ravel(),
        "indirect_jobs": (impact.jobs - impact.direct_jobs).ravel(),
        "jobs": impact.jobs.ravel(),
    }


def multipliers(impact: Impact) -> Columns:
    economy = impact.economy
    jobs = economy.jobs_per_output @ economy.inverse
    return {
        "sector": np.array(economy.sectors, dtype=object),
        "output_multiplier": economy.inverse.sum(axis=0),
        "direct_jobs_per_unit": economy.jobs_per_output,
        "jobs_per_unit": jobs,
        "jobs_multiplier": ratio(jobs, economy.jobs_per_output, np.nan),
    }


def target(impact: Impact) -> Columns:
    return combinations({"year": impact.years, "group": impact.groups}) | {
        "baseline": impact.baseline.flatten(),
        "effect": impact.jobs_change.ravel(),
        "target": impact.target.ravel(),
    }


TABLES: Mapping[str, Callable[[Impact], Columns]] = {
    "effects": effects,
    "multipliers": multipliers,
    "target": target,
}


def report(impact: Impact) -> Report:
    problems = fold(impact.provenance.problems)
    return Report(
        impact.name,
        "The output and jobs that a change in final demand would bring, by Leontief's input-output "
        "model. Prices, productivity and each sector's suppliers stay as they are in the table. "
        f"Jobs from the spending of wages are not counted, nor are any displaced. {ROUNDING}",
        f"{flow_year(impact.years[0])} to {flow_year(impact.years[-1])}",
        [*findings(impact), *warning_findings(problems)],
        [*_charts(impact), *_tables(impact), audit_section(impact.provenance, problems)],
    )


def findings(impact: Impact) -> Iterator[str]:
    peak, jobs = _peak(impact), impact.jobs.sum(axis=1)
    direct = impact.direct_jobs[peak].sum()
    yield (
        f"The effect is greatest in {flow_year(impact.years[peak])}: {round(jobs[peak]):+,} jobs "
        f"({round(direct):+,} direct and {round(jobs[peak] - direct):+,} at suppliers)."
    )
    yield (
        f"In that year a change in demand of {impact.demand[peak].sum():+,.1f} changes output by "
        f"{impact.output[peak].sum():+,.1f} ({impact.money})."
    )
    yield f"In {flow_year(impact.years[-1])} the effect is {round(jobs[-1]):+,} jobs."
    yield (
        f"Over all the years the target comes to {round(impact.target.sum()):+,} jobs, of which "
        f"{round(impact.baseline.sum()):+,} are the baseline."
    )


def _peak(impact: Impact) -> int:
    return int(np.abs(impact.jobs.sum(axis=1)).argmax())


def _charts(impact: Impact) -> Iterator[Section]:
    direct, jobs, peak = impact.direct_jobs, impact.jobs, _peak(impact)
    years = Column("Year", map(flow_year, impact.years))
    yield Section(
        "Jobs by year",
        "Extra jobs in each year",
        f"Jobs beyond those there would otherwise be. Do not add up the years. {_KINDS}",
        "A chart of the direct and indirect jobs that exist in each year because of the change.",
        [years, *_split(direct.sum(axis=1), jobs.sum(axis=1))],
    ).with_chart("stacked", "Jobs", [("plain", "")] * 2)
    largest = np.argsort(-np.abs(jobs[peak]), kind="stable")[:MOST_BARS]
    note = f"Jobs in the year of the greatest effect. {_KINDS}"
    if len(jobs.T) > MOST_BARS:
        note += f" Only the {MOST_BARS} sectors most affected are shown."
    sectors = Column("Sector", (impact.economy.sectors[index] for index in largest))
    *parts, whole = _split(direct[peak, largest], jobs[peak, largest])
    yield Section(
        "Jobs by sector",
        f"Extra jobs by sector in {flow_year(impact.years[peak])}",
        note,
        "A chart of the sectors in which the jobs arise.",
        [sectors, whole, *parts],
    ).with_chart("across", "Jobs", [("plain", "")])
    yield Section(
        "Target",
        "The target: change in jobs each year",
        "Jobs gained or lost in the year, in all the Groups together. The effect is negative when "
        "spending falls or ends.",
        "A chart of the target for jobs: the baseline, plus each year's change in the extra jobs.",
        [
            years,
            Column("Baseline", impact.baseline.sum(axis=1)),
            Column("Effect", impact.jobs_change.sum(axis=1)),
            Column("Target", impact.target.sum(axis=1)),
        ],
    ).with_chart("stacked", "Change in jobs", [("plain", ""), ("plain", ""), ("line", "")])


def _split(direct: Floats, jobs: Floats) -> list[Column]:
    return [Column("Direct", direct), Column("Indirect", jobs - direct), Column("All jobs", jobs)]


def _tables(impact: Impact) -> Iterator[Section]:
    money, economy = impact.money, impact.economy
    yield Section(
        "Target by Group",
        "The target for each Group",
        "Jobs gained or lost in the year.",
        "The figures in the target workbook, and their two parts.",
        _headed(target(impact), ONE_PLACE, "Year", "Group", "Baseline", "Effect", "Target"),
        keys=2,
    )
    headings = ("Year", "Sector", "Demand", "Output", "Direct jobs", "Indirect jobs", "All jobs")
    yield Section(
        "Effects",
        "Extra demand, output and jobs",
        f"Demand and output are in {money}. {_KINDS}",
        "The change in each sector in each year, beyond what there would otherwise be.",
        _headed(effects(impact), ONE_PLACE, *headings),
        keys=2,
    )
    per_unit = ("Direct jobs per unit", "All jobs per unit")
    ratios = ("Sector", "Output multiplier", *per_unit, "Jobs multiplier")
    yield Section(
        "Multipliers",
        "Multipliers",
        f"For one unit ({money}) of final demand for the sector's product. The jobs multiplier is "
        "all jobs for each direct job. These are Type I multipliers.",
        "The output and jobs, in all sectors, that spending on each sector brings.",
        _headed(multipliers(impact), TWO_PLACES, *ratios),
    )
    sectors = Column("Sector", economy.sectors)
    buys = "What each column's sector buys from each line's, for one unit of its own output."
    needs = "The output of each line's sector, for one unit of final demand for each column's."
    matrices = {"Coefficients": economy.coefficients, "Leontief inverse": economy.inverse}
    for (name, matrix), what in zip(matrices.items(), (buys, needs), strict=True):
        buyers = figure_columns(economy.sectors, matrix.T, "0.000")
        yield Section(name, name, what, what, [sectors, *buyers])


def _headed(table: Columns, shown: str, *headings: str) -> list[Column]:
    """A plain table under new headings, with its years written as years of flows."""
    if "year" in table:
        table = table | {"year": as_array(map(flow_year, table["year"].tolist()))}
    return figure_columns(headings, table.values(), shown)
