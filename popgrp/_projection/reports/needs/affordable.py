"""Affordable need: its working, line by line, and its figure in each year, by tenure."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import Column, Section, figure_columns, format_number, years_column
from popgrp._documents.workbook.style import ONE_PLACE
from popgrp._numerics.arrays import Floats, ratio
from popgrp._projection.engine import affordable as a
from popgrp._projection.reports import summaries
from popgrp._projection.reports.needs.subject import Need, Subject

_ALL = "All tenures"
_BACKLOG, _UNABLE, _NEED = "backlog", "unable", "need"


def needs(subject: Subject) -> Iterator[Need]:
    if not subject.projection.scenario.affordable:
        return
    tenures, lines = _lines(subject)
    yearly = lines[_NEED]
    by_year = Section(
        "Affordable need by year",
        "Affordable need in each year",
        "Homes a year. The need falls when the backlog has been cleared.",
        "The affordable homes that are needed in each year, by tenure.",
        [
            years_column(range(subject.first, subject.last + 1), flows=True),
            *figure_columns(tenures, yearly.T),
            Column(a.FORMING, lines[a.FORMING][:, -1]),
        ],
    ).with_chart("stacked", "Homes a year", [("plain", "")] * max(len(tenures) - 1, 1))
    mean = Section(
        "Affordable need",
        "Affordable need, on average",
        "Homes a year over the period. A negative figure is a surplus.",
        "The affordable homes that are needed in an average year, and in all, by tenure.",
        [
            Column("Tenure", tenures),
            Column("A year", yearly.mean(axis=0)),
            Column("In all", yearly.sum(axis=0)),
        ],
    )
    finding = (
        f"The need for affordable homes is {format_number(yearly[0, -1])} in the first year, and "
        f"{format_number(yearly[:, -1].mean())} a year on average."
    )
    yield Need(finding, [mean, _working(subject, tenures, lines), by_year])


def _lines(subject: Subject) -> tuple[list[str], dict[str, Floats]]:
    """Each line of the working by year and tenure, with all tenures last."""
    scenario, groups = subject.projection.scenario, list(subject.place.groups)
    rows, years = scenario.affordable, subject.years
    every = rows.remember(
        (years, scenario.plan_from),
        lambda: [a.workings(rows, year, scenario.plan_from) for year in years],
    )
    by_place = summaries.between(subject.projection, subject.first, subject.last)[a.FORMING]
    by_group = by_place[1:, : len(scenario.dimensions.groups)]
    forming = by_group[:, None, groups]
    workings = [list(year.values()) for year in every]
    typed = {m: np.array([[w.typed[m][groups] for w in y] for y in workings]) for m in a.FIGURES}
    parts = {name: np.nan_to_num(typed[name]) for name in a.NUMBERS}
    parts[_BACKLOG] = np.array([[one.backlog[groups] for one in year] for year in workings])
    parts[_UNABLE] = forming * np.array([[one.unable[groups] for one in y] for y in workings])
    parts[_NEED] = np.array(
        [[w.need(f)[groups] for w in y] for y, f in zip(workings, by_group, strict=True)]
    )
    named = [tenure for tenure in every[0] if tenure]
    lines = {}
    for name, part in parts.items():
        summed = part.sum(axis=-1)
        lines[name] = np.column_stack([summed[:, : len(named)], summed.sum(axis=1)])
    lines[a.FORMING] = np.broadcast_to(forming.sum(axis=-1), lines[_NEED].shape)
    for name in (a.YEARS, *a.INCOMES):
        shared = _if_shared(typed[name])
        lines[name] = np.column_stack([shared[:, : len(named)], _if_shared(shared)])
    return [*named, _ALL], lines


def _if_shared(figures: Floats) -> Floats:
    """The figure along the last axis, or NaN where it differs."""
    return np.where(np.ptp(figures, axis=-1) == 0, figures[..., 0], np.nan)


def _working(subject: Subject, tenures: list[str], lines: dict[str, Floats]) -> Section:
    first = {name: figures[0] for name, figures in lines.items()}
    typed = subject.projection.scenario.affordable.kinds
    steps = {
        f"A. {a.CURRENT}": first[a.CURRENT],
        f"B. {a.COMMITTED}": first[a.COMMITTED],
        f"C. {a.YEARS}": first[a.YEARS],
        "D. Backlog a year: (A − B) ÷ C": first[_BACKLOG],
        f"E. {a.FORMING}": first[a.FORMING],
        **{name: first[name] for name in a.INCOMES[:3] if name in typed},
        **({f"{a.SHARE}, per cent": 100 * first[a.SHARE]} if a.SHARE in typed else {}),
        f"F. {a.UNABLE}, per cent": 100 * ratio(first[_UNABLE], first[a.FORMING], np.nan),
        "G. Forming and unable to afford: E × F": first[_UNABLE],
        f"H. {a.FALLING}": first[a.FALLING],
        f"I. {a.RELETS}": first[a.RELETS],
        "J. Need a year: D + G + H − I": first[_NEED],
    }
    year = years_column(range(subject.first, subject.first + 2), flows=True).values[0]
    figures = np.array(list(steps.values())).T
    return Section(
        "Affordable need working",
        f"Affordable need: the working for {year}",
        "Households or homes. Forming households are those with a head aged up to 44, less last "
        "year's with a head aged up to 43. A line is blank where Groups or tenures differ in it.",
        "The working of the first year's need, line by line.",
        [Column("Line", steps), *figure_columns(tenures, figures, ONE_PLACE)],
    )
