"""The guided spatial interaction workbook, and the Moves workbook that a scenario can name."""

from collections.abc import Mapping, Sequence
from itertools import combinations, permutations
from pathlib import Path

from popgrp._interaction.model.inputs import AgeRate, InteractionResults
from popgrp._interaction.model.wilson import BOTH, POWER
from popgrp._interaction.workbook import sheets
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import SEXES
from popgrp._problems import flow_year
from popgrp._projection import layouts
from popgrp._workbooks import schema
from popgrp._workbooks.templates import Form, FormLine, Frame, write_form

FILE = "interaction.xlsx"
RUN = (
    f"In a command window in this folder, type: popgrp interaction {FILE} --out results\nIt lists "
    "anything to mend, or writes the results and a Moves workbook for your scenario."
)

_MOST_PAIRS_LISTED = 30
_AGES = ("0-4", "5-15", "16-17", "18-19", "20-24", "25-29", "30-34", "35-44", "45-64", "65+")


def write_template(
    folder: Path, groups: Sequence[str] = ("North", "South", "East", "West"), base_year: int = 2025
) -> list[Path]:
    """Write a blank workbook into `folder`."""
    by_group: list[FormLine] = [{"Group": group} for group in groups]
    few = groups if len(groups) <= _MOST_PAIRS_LISTED else ()
    lines: dict[str, Sequence[FormLine]] = {
        **dict.fromkeys(("Groups", "Centres", "Population"), by_group),
        "Distances": [{"From": a, "To": b} for a, b in combinations(few, 2)],
        "Observed": [{"From": a, "To": b} for a, b in permutations(few, 2)],
        "Age pattern": [{"Age": band} for band in _AGES],
    }
    steps = (
        "On Groups, list the Groups of your scenario, with each one's moves out and moves in. If "
        "you know only one of those, or only the total, set Totals to meet and fill in Population.",
        "Fill in either Centres or Distances.",
        "Say how fast moves fall away with distance. Best of all, fill in Observed. Otherwise set "
        "Mean distance or Decay strength on Options.",
        "Fill in Age pattern, and check First year on Options. Save the workbook.",
        RUN,
    )
    purpose = "Use it if you need moves between Groups but have no recent count of each pair."
    form = Form(sheets.BOOK, sheets.BOOK.name, lines, purpose, steps)
    return [write_interaction(folder, form, groups, base_year, {sheets.NAME: "My moves"})]


def write_interaction(
    folder: Path,
    form: Form,
    groups: Sequence[str],
    base_year: int,
    options: Mapping[schema.LayoutColumn, str],
) -> Path:
    usual = {
        sheets.FIRST_YEAR: flow_year(base_year + 1),
        sheets.MEETS: BOTH,
        sheets.DECAY: POWER,
        sheets.WRITE_AS: sheets.COUNTS,
    }
    frame = Frame(groups, base_year, base_year + 20)
    return write_form(folder / FILE, form.with_options({**usual, **options}), frame)


def write_moves(estimate: InteractionResults, path: Path) -> None:
    study = estimate.inputs
    year = study.first_year
    flows = estimate.flows

    def by_pair(figures: Floats, **more: str) -> list[FormLine]:
        """A line for each pair. Its figure is under the first year, so no moves come before."""
        return [
            {"From": study.groups[a], "To": study.groups[b], year: float(figures[a, b]), **more}
            for a, b in zip(*estimate.pairs, strict=True)
        ]

    # As Rates, the pattern would also move people between Groups that the model never had.
    lines: dict[str, Sequence[FormLine]] = {
        "Differentials": [{**_keys(band), "Value": band.rate} for band in study.pattern]
    }
    if study.at_risk:
        lines["Rates"] = by_pair(ratio(flows, study.at_risk.values[:, None]))
        how = "The rates give those moves from the population typed there, and then follow it."
    else:
        lines["Counts"] = by_pair(flows, Continue="yes")
        how = "The same numbers move every year."
        if study.pattern:
            lines["Rates"] = by_pair(ratio(flows, flows.sum(axis=1, keepdims=True)))
            how += " Rates and Differentials only spread them over sex and age."
    purpose = (
        f"Moves from {flow_year(year)} on, estimated by popgrp interaction from "
        f"{study.provenance.files[0].label}. They are modelled, not counted. {how}"
    )
    steps = (
        "On the Inputs sheet of your scenario, add a line with Moves under Input and the path of "
        "this file under Workbook.",
        "Take these moves out of the scenario's other flows, such as UK in and UK out. Otherwise "
        "they will be counted twice.",
    )
    form = Form(layouts.MOVES, "Modelled moves", lines, purpose, steps)
    write_form(path, form, Frame(study.groups, year - 1, year + 9))


def _keys(band: AgeRate) -> dict[str, str]:
    sex, youngest, oldest, _ = band
    ages = "+" if oldest is None else f"-{oldest}" * (oldest > youngest)
    return {"Sex": "" if sex is None else SEXES[sex].capitalize(), "Age": f"{youngest}{ages}"}
