"""National rates in our ages, and a national projection as inputs that reproduce it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from popgrp._numerics import life_table
from popgrp._numerics.arrays import Floats
from popgrp._official import figures
from popgrp._official.figures import PublishedFigure, YearlyFigures, single_ages
from popgrp._official.geography import areas
from popgrp._official.reading.area_figures import CORRECT_IT
from popgrp._official.reading.tables import NATION, PublishedTable
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.lines import VALUE, held, lines_of
from popgrp._official.scenarios.study import Evidence
from popgrp._problems import Place
from popgrp._projection import layouts
from popgrp._workbooks.templates import Form, FormLine

TOP_AGE = 105
"""That of the published migrants, and so of a national projection that is reproduced."""


class NationalProjection(NamedTuple):
    area: str
    variant: str
    tables: dict[str, PublishedTable]

    @property
    def base_year(self) -> int:
        return self.tables[figures.PROJECTED].years[0]

    @property
    def name(self) -> str:
        return f"{self.base_year}-based national projection: {self.variant}"


def projections(tables: Iterable[PublishedTable]) -> list[NationalProjection]:
    """The latest first, and of those the principal one."""
    files: dict[str, dict[str, PublishedTable]] = {}
    for table in sorted((table for table in tables if table.variant), key=_preference):
        files.setdefault(table.file, {})[table.measure] = table
    whole = (one for one in files.values() if {figures.PROJECTED, figures.MORTALITY} <= set(one))
    return [
        NationalProjection(min(one[figures.PROJECTED].names), one[figures.PROJECTED].variant, one)
        for one in whole
        if figures.FERTILITY in one
    ]


def _preference(table: PublishedTable) -> tuple[int, bool, str]:
    return -table.vintage, table.variant.lower() not in ("", "principal"), table.file


def _best(study: Evidence, measure: str) -> tuple[PublishedTable | None, YearlyFigures]:
    """Of the tables for a country that the Groups lie in, if there are any."""

    def is_abroad(table: PublishedTable) -> bool:
        area = min(table.names)
        return area != NATION and not areas.lies_in(study.groups[0].code, area)

    tables = [table for table in study.tables if table.measure == measure]
    table = min(tables, key=lambda one: (is_abroad(one), _preference(one)), default=None)
    if table is None:
        return None, {}
    study.used.add(table)
    if is_abroad(table):
        study.assume(f"The {measure} of {min(table.names.values())} stand in for your country's.")
    return table, _series(study, table)


def _series(study: Evidence, table: PublishedTable) -> YearlyFigures:
    """A projection runs for a century, of which a study needs only its own years."""
    needed = table.read_until(max(study.last_year, table.years[0]) + 1) if table.variant else table
    return needed.series(min(table.names), study.problems)


def fertility_rates(study: Evidence) -> YearlyFigures:
    return _best(study, figures.FERTILITY)[1]


def death_rates(study: Evidence) -> YearlyFigures:
    """By age at the end of the year: from a projection's assumptions, or else from life tables."""
    table, published = _best(study, figures.MORTALITY)
    if table:
        return _death_rates(study, table, published, schedules.TOP_AGE)
    return {
        year: single_ages(
            life_table.death_rates(qx.cells, schedules.TOP_AGE), f"{qx.source}, from qx"
        )
        for year, qx in _best(study, figures.LIFE_TABLE)[1].items()
    }


def population(study: Evidence) -> YearlyFigures:
    """The projected people of the country around the Groups, from whom their migrants come."""
    codes = [group.code for group in study.groups]
    for projection in projections(study.tables):
        if projection.area not in codes and all(areas.lies_in(c, projection.area) for c in codes):
            series = _series(study, projection.tables[figures.PROJECTED])
            return {year: _to_top_age(one, schedules.TOP_AGE) for year, one in series.items()}
    return {}


def _to_top_age(figure: PublishedFigure, top: int) -> PublishedFigure:
    return single_ages(schedules.spread(figure, np.ones((2, top + 1))), figure.source)


def _death_rates(
    study: Evidence, table: PublishedTable, published: YearlyFigures, top: int
) -> YearlyFigures:
    """ONS gives them by age at the start of the year, beginning with those born in it."""
    sizes = [t for t in study.tables if t.file == table.file and t.measure == figures.PROJECTED]
    people = _series(study, sizes[0]) if sizes else {}
    rates: YearlyFigures = {}
    for year, q in published.items():
        if q.starts[0] != figures.BIRTH or len(q.starts) <= top or len(q.cells) != 2:
            cause = f"The mortality rates of {year} do not run from birth to {top} for each sex."
            study.problems.error(Place(table.file), cause, CORRECT_IT)
            study.problems.raise_if_errors()
        # The open top age takes the mean rate of those who will be in it.
        weights = np.cumprod(1 - q.cells, axis=-1)[:, :-1] + 1e-300
        if year - 1 in people:
            weights = schedules.spread(people[year - 1], weights * 1e12)
        oldest = np.average(q.cells[:, top:], axis=-1, weights=weights[:, top - 1 :])
        cells = np.column_stack([q.cells[:, :top], oldest])
        rates[year] = single_ages(cells, f"{q.source}, moved to age at the end of the year")
    return rates


def _at_end_of_year(moves: PublishedFigure) -> Floats:
    """Half of those who move at an age have had another birthday by the end of the year."""
    half = _to_top_age(moves, TOP_AGE).cells / 2
    older = np.column_stack([np.zeros(2), half[:, :-1]])
    older[:, -1] += half[:, -1]
    return np.asarray(half + older)


def _migrants(study: Evidence, projection: NationalProjection) -> dict[str, YearlyFigures]:
    table = projection.tables.get(figures.PROJECTED_MIGRANTS)
    kinds = table.kinds(projection.area, study.problems) if table else {}
    kinds = {kind.lower(): series for kind, series in kinds.items()}
    flows: dict[str, YearlyFigures] = {flow: {} for flow in figures.FLOWS}
    for way, sign in (("in", 1), ("out", -1)):

        def moves(scope: str, year: int, way: str = way, sign: int = sign) -> Floats | None:
            if gross := kinds.get(f"{scope} {way}", {}).get(year):
                return _at_end_of_year(gross)
            net = kinds.get(f"{scope} net", {}).get(year) or kinds.get(scope, {}).get(year)
            return np.maximum(sign * _at_end_of_year(net), 0) if net else None

        for year in table.years if table else ():
            every, abroad = moves("total", year), moves("international", year)
            abroad = every if abroad is None else abroad
            assert table and abroad is not None
            how = "moved to age at the end of the year"
            sheet = "Total_migration" if abroad is every else "International_migration"
            flows[f"Overseas {way}"][year] = single_ages(abroad, f"{table.file}, {sheet}, {how}")
            if every is not None and abroad is not every:
                source = f"{table.file}, Total_migration less International_migration, {how}"
                flows[f"UK {way}"][year] = single_ages(np.maximum(every - abroad, 0), source)
    return flows


def workbooks(study: Evidence, projection: NationalProjection, last_year: int) -> dict[str, Form]:
    """By the name of each input. There is no population constraint."""
    group, base_year, tables = study.groups[0], projection.base_year, projection.tables
    study.used.update(tables.values())
    series = {
        measure: tables[measure].series(projection.area, study.problems)
        for measure in (figures.PROJECTED, figures.FERTILITY, figures.MORTALITY)
    }
    migrants = _migrants(study, projection)
    study.problems.raise_if_errors()
    deaths = _death_rates(study, tables[figures.MORTALITY], series[figures.MORTALITY], TOP_AGE)
    base = _to_top_age(series[figures.PROJECTED][base_year], TOP_AGE)
    years = (base_year + 1, last_year)
    sheets: dict[str, dict[str, list[FormLine]]] = {
        "Population": {
            "Groups": [{"Group": group.name}],
            "Base": lines_of({VALUE: base}, Group=group.name),
        },
        "Fertility": {
            "Rates": lines_of(held(series[figures.FERTILITY], *years), 6, False, Per=1000)
        },
        "Mortality": {"Rates": lines_of(held(deaths, *years), 4, Per=100_000)},
        **{
            flow: {"Counts": lines_of(held(counts, *years), Continue="yes") if counts else []}
            for flow, counts in migrants.items()
        },
    }
    if areas.CODE.fullmatch(group.code):
        sheets["Population"]["Groups"] = [{"Group": group.name, "Code": group.code}]
    books = {book.name: book for book in layouts.BOOKS}
    purpose = f"As published in the {projection.name}."
    return {
        name: Form(books.get(name, layouts.FLOW), f"{study.title}: {name}", own, purpose)
        for name, own in sheets.items()
    }
