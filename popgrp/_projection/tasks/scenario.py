"""A scenario, as a program sees it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from popgrp._files import AnyPath
from popgrp._numerics.dimensions import ALL, Area
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Problems, suggestion
from popgrp._projection import variations
from popgrp._projection.engine.inputs import MIGRATION, ScenarioInputs
from popgrp._projection.engine.measures import MEASURES
from popgrp._projection.matched_households import with_households_matched
from popgrp._projection.reading.scenario import read_scenario, read_tables
from popgrp._projection.reading.settings import MOST_YEARS
from popgrp._workbooks import labels
from popgrp._workbooks.cells.data_frames import Frames
from popgrp._workbooks.reading.opening import WorkbookCache


class Scenario:
    """All the inputs of one projection, from `load_scenario`. Its methods return varied copies.

    >>> scenario = popgrp.load_scenario("demo/scenario.xlsx")
    >>> "Millhaven" in scenario.groups, scenario.base_year < scenario.last_year
    (True, True)
    """

    def __init__(self, inputs: ScenarioInputs) -> None:
        self._inputs = inputs

    @classmethod
    def from_tables(cls, sheets: Frames, workbooks: Mapping[str, Frames]) -> "Scenario":
        """Make a scenario from pandas DataFrames, with no files.

        `sheets` maps the names of the scenario workbook's sheets to DataFrames. `workbooks` maps
        each name under `Workbook`, or beside `Based on`, to that workbook's own sheets. The
        tables are copied. Raises `InputError` with every problem, each at the cell where it
        would be if its DataFrame were pasted at A1 with its headings and any named index.

        >>> import pandas as pd
        >>> import popgrp
        >>> settings = pd.DataFrame({"Setting": ["Base year", "Last year"], "Value": [2025, 2026]})
        >>> names = ["Population", "Fertility", "Mortality"]
        >>> inputs = pd.DataFrame({"Input": names, "Workbook": ["people", "births", "deaths"]})
        >>> base = [("Town", sex, age, 100) for sex in ("Male", "Female") for age in range(91)]
        >>> workbooks = {
        ...     "people": {"Base": pd.DataFrame(base, columns=["Group", "Sex", "Age", "Value"])},
        ...     "births": {"Rates": pd.DataFrame({"Age": ["20-39"], "Value": [0.09]})},
        ...     "deaths": {"Rates": pd.DataFrame({"Value": [0.01]})},
        ... }
        >>> popgrp.Scenario.from_tables({"Settings": settings, "Inputs": inputs}, workbooks)
        <Scenario 'Scenario', 2025 to 2026>
        """
        problems = Problems()
        inputs = read_tables(sheets, workbooks, problems)
        problems.raise_if_errors()
        assert inputs is not None
        return cls(inputs)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}, {self.base_year} to {self.last_year}>"

    @property
    def name(self) -> str:
        """The name that its results show."""
        return self._inputs.name

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of its Groups, in order."""
        return self._inputs.dimensions.groups

    @property
    def base_year(self) -> int:
        """The year of its base population."""
        return self._inputs.base_year

    @property
    def last_year(self) -> int:
        """The last year that it projects."""
        return self._inputs.last_year

    def with_name(self, name: str) -> "Scenario":
        """A copy with another name.

        >>> popgrp.load_scenario("demo/scenario.xlsx").with_name("Low").name
        'Low'
        """
        return Scenario(variations.with_setting(replace(self._inputs, name=name), "Name", name))

    def with_last_year(self, year: int) -> "Scenario":
        """A copy that ends in another year.

        >>> popgrp.load_scenario("demo/scenario.xlsx").with_last_year(2050).last_year
        2050
        """
        if not self.base_year < year <= self.base_year + MOST_YEARS or year != int(year):
            raise ValueError(
                f"The last year must be 1 to {MOST_YEARS} years after {self.base_year}."
            )
        varied = variations.ending_in(self._inputs, int(year))
        return Scenario(variations.with_setting(varied, "Last year", int(year)))

    def with_factor(
        self,
        input: str,
        factor: float | Mapping[int, float],
        *,
        group: str | None = None,
        sex: str | None = None,
        age: str | int | None = None,
    ) -> "Scenario":
        """A copy with one more row of `Factors`: one figure for every year, or figures by year.

        >>> scenario = popgrp.load_scenario("demo/scenario.xlsx")
        >>> longer_lives = scenario.with_factor("Mortality", {2026: 1.0, 2035: 0.9}, age="65+")
        """
        inputs = self._inputs
        known = [c.name for c in inputs.components] + [f.input for f in inputs.forecasts]
        try:
            youngest, oldest = labels.age("" if age is None else str(age))
            of_sex = labels.sex(sex or "")
        except labels.Unreadable as fault:
            raise ValueError(f"{fault.cause} {fault.remedy}") from None
        values = _by_year(factor)
        if min(values.values()) < 0 or youngest > inputs.dimensions.top_age:
            raise ValueError("A factor cannot be negative, or for ages above the top age.")
        place = variations.place_for(inputs, "Factor")
        kind = one_of(input, [*known, MIGRATION])
        row = Row(place, self._area(group), values, {}, of_sex, youngest, oldest, kind)
        return Scenario(with_households_matched(variations.with_factors(inputs, [row])))

    def with_target(
        self,
        measure: str,
        change: float | Mapping[int, float],
        *,
        group: str | None = None,
        start: int | None = None,
    ) -> "Scenario":
        """A copy with a yearly change in a measure, in place of its targets in a Group or in all.

        `change` is one figure for every year, or figures by year. With `start`, the original's
        targets hold before that year. From then on this one replaces them, as in the app's
        what-if, along with any for another measure that cannot be met beside it.

        >>> scenario = popgrp.load_scenario("demo/scenario.xlsx")
        >>> totals = popgrp.project(scenario.with_target("Dwellings", 500, start=2026)).summary()
        >>> dwellings = totals.query("group == 'All' and measure == 'dwellings'").value
        >>> int(round(dwellings.diff().iloc[-1]))
        500
        """
        place, kind = variations.place_for(self._inputs, "Target"), one_of(measure, MEASURES)
        row = Row(place, self._area(group), _by_year(change), {}, kind=kind)
        if start is not None:
            if start not in range(self.base_year + 1, self.last_year + 1):
                raise ValueError(f"start must be from {self.base_year + 1} to {self.last_year}.")
            start = int(start)
            if EVERY_YEAR in row.values:
                row = row._replace(values={start: row.values[EVERY_YEAR]}, continues=True)
            elif min(row.values) < start:
                raise ValueError(f"There is a figure for {min(row.values)}, which is before start.")
        return Scenario(variations.with_targets(self._inputs, [row], start))

    def _area(self, group: str | None) -> Area:
        dimensions, name = self._inputs.dimensions, one_of(group or ALL, [*self.groups, ALL])
        return dimensions.everywhere if name == ALL else dimensions.area(self.groups.index(name))


def load_scenario(path: AnyPath) -> Scenario:
    """Read a scenario workbook and all that it names. Raises `InputError` with every problem.

    The files are read once, so later changes to them do not reach the scenario.

    >>> popgrp.load_scenario("demo/scenario.xlsx").last_year
    2045
    """
    return Scenario(inputs_of(path))


def inputs_of(scenario: Scenario | AnyPath, cache: WorkbookCache | None = None) -> ScenarioInputs:
    """The inputs that a scenario holds, or those that are read from a path."""
    if isinstance(scenario, Scenario):
        return scenario._inputs
    problems = Problems()
    inputs = read_scenario(Path(scenario), problems, cache)
    problems.raise_if_errors()
    assert inputs is not None
    return inputs


def path_of(scenario: Scenario | AnyPath) -> Path:
    """The workbook or folder that it is read from. One made from tables stands in this folder."""
    if not isinstance(scenario, Scenario):
        return Path(scenario)
    files = scenario._inputs.provenance.files
    path = Path(files[0].path if files and files[0].path else "scenario")
    return path.parent if path.suffix.lower() == ".csv" else path


def place_named(inputs: ScenarioInputs, name: str) -> Area:
    places = {place.name: place for place in inputs.places}
    return places[one_of(name, places)]


def one_of(name: str, known: Iterable[str]) -> str:
    names = {labels.key(one): one for one in known}
    if labels.key(name) not in names:
        raise ValueError(f"'{name}' is not known here. {suggestion(name, names.values())}")
    return names[labels.key(name)]


def _by_year(values: float | Mapping[int, float]) -> dict[int, float]:
    if hasattr(values, "items"):
        by_year = {int(year): float(value) for year, value in values.items()}
        if not all(1800 <= year < 3000 for year in by_year):
            raise ValueError("Give years in full, such as 2030.")
    else:
        by_year = {EVERY_YEAR: float(values)}
    if not by_year or not all(map(math.isfinite, by_year.values())):
        raise ValueError("Give a finite number, or one for each of some years.")
    return by_year
