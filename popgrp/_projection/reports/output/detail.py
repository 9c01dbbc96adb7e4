"""The sheets with years across: people, derived forecasts and rates, age by age."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from popgrp._documents.long_tables import Label
from popgrp._documents.report import (
    Section,
    figure_columns,
    key_columns,
    open_age_format,
    years_column,
)
from popgrp._documents.workbook.style import ONE_PLACE, WHOLE
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import SEXES
from popgrp._projection.engine.inputs import FERTILITY, MORTALITY
from popgrp._projection.engine.results import (
    BIRTHS,
    DEATHS,
    MOVES_IN,
    MOVES_OUT,
    SPECIAL_CHANGE,
    ProjectionResults,
)

_Axes = Mapping[str, Iterable[Label]]
_BY_AGE = "by Group, sex and single year of age"
_AT_END = "by age at the end of the year: age 0 is those born in it"
_RATE, _FACTOR = "0.000000", "0.0000"
_SEXES = [sex.capitalize() for sex in SEXES]
_COMPONENTS = {
    DEATHS: f"Deaths {_BY_AGE}.",
    MOVES_IN: f"Moves from the other Groups, {_BY_AGE}.",
    MOVES_OUT: f"Moves to the other Groups, {_BY_AGE}.",
    SPECIAL_CHANGE: "The special population less last year's, aged on by a year. It is not zero by "
    "age even when the special population stays the same.",
}


class DetailTables:
    """Each method gives the tables for which the projection has kept the figures."""

    def __init__(self, projection: ProjectionResults) -> None:
        self._projection, dimensions = projection, projection.scenario.dimensions
        self._groups, self._top_age = {"Group": dimensions.groups}, dimensions.top_age
        ages = range(self._top_age + 1)
        self._cells: _Axes = {**self._groups, "Sex": _SEXES, "Age": ages}

    def people(self) -> Iterator[Section]:
        population, special = self._projection.population, self._projection.special
        if population is not None:
            units = "People." if special is None else "People, including the special population."
            yield self._table("Population", units, f"The population {_BY_AGE}.", population)
        if special is not None:
            yield self._table(
                "Special population",
                "People. They are also counted on the Population sheet.",
                f"Those who are set aside from ageing, births, deaths and migration, {_BY_AGE}.",
                special,
            )
        for name, events in self._projection.components.items():
            if name == BIRTHS:
                yield from self._births(events[..., 0])
            else:
                description = _COMPONENTS.get(name, f"Migrants in the flow {name}, {_BY_AGE}.")
                yield self._table(name, f"People, {_AT_END}.", description, events, ONE_PLACE)

    def _births(self, births: Floats) -> Iterator[Section]:
        by, axes = "by the child's Group and sex.", {**self._groups, "Sex": _SEXES}
        yield self._table(BIRTHS, f"Births, {by}", f"Births {by}", births, ONE_PLACE, axes)
        if (by_mother := self._projection.births_by_mother) is not None:
            ages = _fertile_ages(by_mother)
            yield self._table(
                "Births by mother's age",
                "Births, by the mother's Group and her age during the year. Ages not shown have "
                "none.",
                "Births by the mother's Group and age, and the child's sex.",
                by_mother[..., ages],
                ONE_PLACE,
                {**self._groups, "Child's sex": _SEXES, "Mother's age": ages},
            )

    def forecasts(self) -> Iterator[Section]:
        forecasts = self._projection.derived
        for name, derived in forecasts.items():
            if any(derived.types):
                yield self._table(
                    f"{name} by type",
                    "Numbers in each year.",
                    f"{name} by Group and type.",
                    derived.by_type.swapaxes(1, 2),
                    axes={**self._groups, "Type": [kind or "No type" for kind in derived.types]},
                )
            if derived.by_age is not None:
                units = (
                    "Numbers in each year, by the sex and age of the people whose rates give them."
                )
                yield self._table(
                    f"{name} by age", units, f"{name} {_BY_AGE}.", derived.by_age, ONE_PLACE
                )
        if forecasts:
            yield self._table(
                "Factors on derived rates",
                "Multipliers. 1 means that counts and targets have left the rates as they were.",
                "How far counts and targets have scaled the rates of each derived forecast.",
                np.stack([derived.factor for derived in forecasts.values()], axis=1),
                _FACTOR,
                {"Forecast": forecasts, **self._groups},
            )

    def rates(self) -> Iterator[Section]:
        for name, (initial, final) in self._projection.rates.items():
            both, axes = np.stack([initial, final], axis=-1), self._cells
            units = f"{DEATHS if name == MORTALITY else 'Migrants'} per person at risk, {_AT_END}."
            if name == FERTILITY:
                ages = _fertile_ages(initial, final)
                both, axes = both[..., ages, :], {**self._groups, "Age": ages}
                units = "Births per woman, by her age during the year. Ages not shown have none."
            yield self._table(
                f"{name} rates",
                f"{units} Initial rates are before counts, factors and constraints.",
                f"{name} rates before counts, factors and constraints (initial) and after (final).",
                both,
                _RATE,
                {**axes, "Rate": ("Initial", "Final")},
            )

    def _table(
        self,
        name: str,
        units: str,
        description: str,
        values: Floats,
        number_format: str = WHOLE,
        axes: _Axes | None = None,
    ) -> Section:
        """`values` are by year and then by `axes`, which default to Group, sex and age.

        Flows are told from stocks by having no figures for the base year.
        """
        years = self._projection.years
        headings = years_column(years, flows=len(values) < len(years)).values.tolist()
        keys = key_columns(axes or self._cells, open_age_format(self._top_age))
        columns = figure_columns(headings, values, number_format)
        return Section(name, name, units, description, [*keys, *columns], len(keys))


def _fertile_ages(*arrays: Floats) -> list[int]:
    """The ages from the youngest to the oldest at which any array has a figure other than zero."""
    used = np.flatnonzero(np.any([array.any(axis=(0, 1, 2)) for array in arrays], axis=0))
    return list(range(used[0], used[-1] + 1)) if len(used) else []
