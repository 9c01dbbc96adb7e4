"""The guided input-output workbook, and the Constraints workbook that a scenario can name."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from popgrp._input_output.model import Impact
from popgrp._input_output.workbook import sheets
from popgrp._problems import flow_year
from popgrp._projection import layouts
from popgrp._projection.engine.measures import JOBS
from popgrp._workbooks.templates import Form, FormLine, Frame, write_form

FILE = "input-output.xlsx"
RUN = (
    f"In a command window in this folder, type: popgrp input-output {FILE} --out results\nIt lists "
    "anything to mend, or writes the results and a target for jobs for your scenario."
)
SECTORS = (
    "Farming and energy",
    "Manufacturing",
    "Construction",
    "Trade and transport",
    "Business services",
    "Public services",
)


def write_template(
    folder: Path,
    groups: Sequence[str] = (),
    base_year: int = 2025,
    last_year: int = 2045,
    sectors: Sequence[str] = SECTORS,
) -> list[Path]:
    """Write a blank workbook into `folder`."""
    lines: dict[str, Sequence[FormLine]] = {
        **{name: [{"Sector": s} for s in sectors] for name in ("Sectors", "Purchases", "Demand")},
        **{name: [{"Group": group} for group in groups] for name in ("Groups", "Baseline")},
    }
    steps = (
        "On Sectors, list the sectors of your input-output table, with their jobs and output. "
        "Replace the names that are there with your own.",
        "On Purchases, paste what each sector buys from each other, with the same names down the "
        "side and across the top.",
        "On Demand, type the extra spending on each sector in each year.",
        "On Groups, say where the jobs will be. On Baseline, type the jobs that would come anyway.",
        "Check the years and the unit of money on Options. Save the workbook.",
        RUN,
    )
    purpose = "Use it to find the jobs that a project, a closure or a new market would bring."
    form = Form(sheets.BOOK, sheets.BOOK.name, lines, purpose, steps)
    return [write_economy(folder, form, Frame(groups, base_year, last_year), "My project")]


def write_economy(folder: Path, form: Form, frame: Frame, name: str) -> Path:
    options = {
        sheets.NAME: name,
        sheets.MONEY: "£ million",
        sheets.FIRST_YEAR: flow_year(frame.base_year + 1),
        sheets.LAST_YEAR: flow_year(frame.last_year),
    }
    purchases = sheets.purchases([str(line["Sector"]) for line in form.lines["Sectors"]])
    fitted = tuple(purchases if s.name == purchases.name else s for s in form.book.sheets)
    form = replace(form, book=replace(form.book, sheets=fitted))
    return write_form(folder / FILE, form.with_options(options), frame)


def write_target(impact: Impact, path: Path) -> None:
    years = impact.years
    # An input workbook shows every decimal that it holds.
    target = impact.target.round(2)
    lines: list[FormLine] = [
        {"Measure": JOBS, "Group": group, **dict(zip(years, change.tolist(), strict=True))}
        for group, change in zip(impact.groups, target.T, strict=True)
    ]
    purpose = (
        "Each year's change in jobs: the baseline, plus the effect of the change in demand. It was "
        f"worked out by popgrp input-output from {impact.provenance.files[0].label}. After "
        f"{flow_year(years[-1])} there is no target, and a scenario follows its trend."
    )
    steps = (
        "On the Inputs sheet of your scenario, add a line with Constraints: Jobs under Input and "
        "the path of this file under Workbook. Remove any other target for jobs.",
        "The scenario needs a Labour force workbook, whose Conversion sheet turns workers into "
        "jobs.",
    )
    form = Form(layouts.CONSTRAINTS, "Jobs target", {"Targets": lines}, purpose, steps)
    write_form(path, form, Frame(impact.groups, years[0] - 1, years[-1]))
