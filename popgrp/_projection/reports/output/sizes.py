"""How much detail a workbook can hold and still open in reasonable time."""

from math import prod

from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.results import Detail

MOST_FOR_EVERYTHING = 300_000
MOST_FOR_POPULATION = 2_500_000
"""Both are figures in the table of population by Group, sex, single age and year."""


def detail_in_workbook(scenario: ScenarioInputs) -> Detail:
    figures = prod(scenario.dimensions.shape) * (len(scenario.projected_years) + 1)
    if figures <= MOST_FOR_EVERYTHING:
        return "full"
    return "population" if figures <= MOST_FOR_POPULATION else "summary"


def detail_needed(scenario: ScenarioInputs, long_tables: bool) -> Detail:
    """What a run must keep for its files. The reporter always needs the population by age."""
    if detail_in_workbook(scenario) == "full":
        return "full"
    return "components" if long_tables else "population"


def left_out(scenario: ScenarioInputs, beside: tuple[str, ...]) -> str:
    """What the workbook lacks and where it is, given the kinds of file written beside it."""
    detail = detail_in_workbook(scenario)
    if detail == "full":
        return ""
    tables = ["components"] if detail == "population" else ["population", "components"]
    what = " and ".join(tables)
    files = " and ".join(f"{table}.{kind}" for kind in beside[:1] for table in tables)
    where = f"They are in {files}." if files else "Run again with --parquet or --csv to get them."
    return (
        f"So large a projection would be too slow to open in full, so the workbook leaves out the "
        f"{what} by sex and age. {where} For rates by age, project fewer Groups or years."
    )
