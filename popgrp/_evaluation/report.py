"""evaluation.xlsx: how near a projection and the simple methods came to later estimates."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from popgrp._documents.charts import Chart, Series, chart_sheet
from popgrp._documents.workbook import style
from popgrp._documents.workbook.style import (
    CONTENTS,
    HEADING_ROW,
    ONE_PLACE,
    WHOLE,
    YEAR,
    StyledWorkbook,
)
from popgrp._evaluation.scoring import PROJECTION, Evaluation
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.calibration import calibration
from popgrp._numerics.dimensions import SEXES, by_group

Line = Sequence[str | float]
_PER_CENT, _MOST_BARS, _NUMBER_WIDTH = "0.00%", 15, 16
_REES = {
    "Sum of errors": WHOLE,
    "Sum of absolute errors": WHOLE,
    "Sum of absolute per cent errors": ONE_PLACE,
}
_ERRORS = {"Estimate": WHOLE, "Result": WHOLE, "Error": WHOLE, "Error, per cent": _PER_CENT}
_TERMS = {
    "Error": "A method's result less the estimate, so a positive error is too many people.",
    "Rees's statistics": "The sum of errors, of absolute errors and of absolute per cent errors "
    "(Rees, 1978). The first judges the total, the second gives most weight to large Groups or "
    "bands, and the third weighs all alike.",
    "Error by sex and age": "The absolute errors of each sex and band, added up and divided by "
    "the Group's estimate.",
    "No change": "The population stays as it was in the launch year.",
    "Straight line": "Each sex and band goes on changing by the same number of people a year.",
    "Cohort change ratios": "Hamilton and Perry's method. Each cohort changes as the one before "
    "it did, and children keep their ratio to women aged 15 to 44.",
}


def write_evaluation(path: Path, evaluation: Evaluation, notes: Sequence[tuple[str, str]]) -> None:
    title = f"{evaluation.name}, against later estimates"
    with StyledWorkbook(path, title) as book:
        contents = book.sheet(CONTENTS, title, "Smaller errors are better.", landscape=False)
        entries = [_summary(book, evaluation)]
        for name, chart in _charts(evaluation).items():
            entries.append((chart_sheet(book, name, chart).name, chart.alt))
        entries.append(_by_group(book, evaluation))
        entries += [_by_age(book, evaluation)] if evaluation.by_age else []
        entries.append(_detail(book, evaluation))
        row = book.contents(contents, entries) + 1
        contents.write_row(row, 0, ("Notes", None), book.heading())
        for line, (label, words) in enumerate([*notes, *_TERMS.items()], row + 1):
            contents.write_row(line, 0, (label, words), book.format(text_wrap=True, valign="top"))
            contents.set_row(line, style.height_for(words, 95))


def _bands(starts: Sequence[int]) -> list[str]:
    closed = [f"{start}-{end - 1}" for start, end in pairwise(starts)]
    return [*closed, f"{starts[-1]}+" if closed else "All"]


def _cases(evaluation: Evaluation) -> Iterable[tuple[int, str]]:
    return product(evaluation.estimates, evaluation.methods)


def _table(
    book: StyledWorkbook,
    name: str,
    about: str,
    keys: Sequence[str],
    columns: dict[str, str],
    lines: Sequence[Line],
) -> tuple[str, str]:
    sheet = book.sheet(name, name, about)
    book.link(sheet, HEADING_ROW - 1, 0, CONTENTS)
    book.headings(sheet, [*keys, *columns], len(keys), len(lines))
    sheet.set_row(HEADING_ROW, max(style.height_for(h, _NUMBER_WIDTH - 2) for h in columns) + 13)
    shown = [YEAR if key == "Year" else style.TEXT for key in keys] + list(columns.values())
    for index, cells in enumerate(zip(*lines, strict=True)):
        is_key = index < len(keys)
        look = book.format(num_format=shown[index], align="left" if is_key else "right")
        width = style.width_for(map(str, set(cells))) if is_key else _NUMBER_WIDTH
        sheet.set_column(index, index, width)
        sheet.write_column(HEADING_ROW + 1, index, cells, look)
    return sheet.name, about


def _summary(book: StyledWorkbook, evaluation: Evaluation) -> tuple[str, str]:
    columns = {"Mean error of totals": _PER_CENT, "Mean error by sex and age": _PER_CENT}
    for over in ("Groups", "Age bands"):
        columns |= {f"{over}: {name.lower()}": shown for name, shown in _REES.items()}
    lines: list[Line] = []
    for year, method in _cases(evaluation):
        score = evaluation.score(method, year)
        rees = map(float, (*score.groups, *score.bands))
        lines.append((year, method, score.total_error, score.age_error, *rees))
    about = "Each method's mean errors, and Rees's three statistics over Groups and age bands."
    if not evaluation.by_age:
        # Over one band, the errors by age would only repeat those of the totals.
        about = "Each method's mean error, and Rees's three statistics over Groups."
        columns = {name: shown for name, shown in columns.items() if "age" not in name.lower()}
        lines = [(*line[:3], *line[4:7]) for line in lines]
    return _table(book, "Summary", about, ("Year", "Method"), columns, lines)


def _errors(model: Floats, estimate: Floats) -> list[list[float]]:
    figures = (estimate, model, model - estimate, ratio(model - estimate, estimate))
    return [figure.ravel().tolist() for figure in figures]


def _by_group(book: StyledWorkbook, evaluation: Evaluation) -> tuple[str, str]:
    lines: list[Line] = []
    for year, method in _cases(evaluation):
        sizes, cells = by_group(evaluation.estimates[year]), evaluation.score(method, year).cells
        totals = _errors(by_group(evaluation.methods[method][year]), sizes)
        by_age = (ratio(cells.absolute_difference, sizes), *cells[1:])
        lines += [
            (year, method, *line) for line in zip(evaluation.groups, *totals, *by_age, strict=True)
        ]
    columns = _ERRORS | {"Error by sex and age": _PER_CENT} | dict(list(_REES.items())[1:])
    about = "People in each Group. The sums are over its sexes and age bands."
    if not evaluation.by_age:
        about, columns = "People in each Group.", _ERRORS
        lines = [line[: -len(by_age)] for line in lines]
    return _table(book, "By Group", about, ("Year", "Method", "Group"), columns, lines)


def _by_age(book: StyledWorkbook, evaluation: Evaluation) -> tuple[str, str]:
    lines: list[Line] = []
    for year, method in _cases(evaluation):
        model, estimate = evaluation.methods[method][year], evaluation.estimates[year]
        totals = _errors(model.sum(axis=(0, 1)), estimate.sum(axis=(0, 1)))
        rees = calibration(model.sum(axis=1).T, estimate.sum(axis=1).T)[1:]
        bands = zip(_bands(evaluation.starts), *totals, *rees, strict=True)
        lines += [(year, method, *line) for line in bands]
    about = "People in each age band, all Groups together. The sums are over the Groups."
    columns = _ERRORS | dict(list(_REES.items())[1:])
    return _table(book, "By age", about, ("Year", "Method", "Age"), columns, lines)


def _detail(book: StyledWorkbook, evaluation: Evaluation) -> tuple[str, str]:
    year = max(evaluation.estimates)
    estimate = evaluation.estimates[year]
    sexes = [sex.capitalize() for sex in SEXES] if estimate.shape[1] == 2 else ["All"]
    keys = product(evaluation.groups, sexes, _bands(evaluation.starts))
    figures = [estimate, *(results[year] for results in evaluation.methods.values())]
    cells = zip(keys, np.reshape(figures, (len(figures), -1)).T.tolist(), strict=True)
    lines = [(*key, *values) for key, values in cells]
    columns = dict.fromkeys(("Estimate", *evaluation.methods), WHOLE)
    about = f"People in {year} by Group, sex and age band: the estimate, and each method's result."
    return _table(book, "Detail", about, ("Group", "Sex", "Age"), columns, lines)


def _charts(evaluation: Evaluation) -> dict[str, Chart]:
    year, methods = max(evaluation.estimates), list(evaluation.methods)
    estimate, bands = evaluation.estimates[year], _bands(evaluation.starts)
    scores = [evaluation.score(method, year) for method in methods]
    by_age = {method: evaluation.methods[method][year].sum(axis=(0, 1)) for method in methods}
    actual = estimate.sum(axis=(0, 1))
    errors = ratio(scores[0].cells.difference, by_group(estimate))
    worst = np.argsort(-np.abs(errors), kind="stable")[:_MOST_BARS]
    worst = worst[np.argsort(-errors[worst], kind="stable")]
    some = (
        f"the {_MOST_BARS} Groups where it is largest" if len(errors) > _MOST_BARS else "each Group"
    )
    charts = {
        "Chart of methods": Chart(
            "bars",
            f"Mean error of each method in {year}",
            "Bars of each method's mean error in totals"
            + (", and by sex and age." if evaluation.by_age else "."),
            "Method",
            "Mean error",
            methods,
            [
                Series("Totals", np.array([score.total_error for score in scores])),
                Series("By sex and age", np.array([score.age_error for score in scores])),
            ][: 1 + evaluation.by_age],
            style.PER_CENT,
        ),
        "Chart of ages": Chart(
            "bars",
            f"Estimated and projected people by age in {year}",
            "Bars of the estimate and the projection in each age band, all Groups together.",
            "Age",
            "People",
            bands,
            [Series("Estimate", actual), Series(PROJECTION, by_age[PROJECTION])],
        ),
        "Chart of errors by age": Chart(
            "lines",
            f"Error by age in {year}",
            "A line for each method's error in each age band, all Groups together.",
            "Age",
            "Result less estimate",
            bands,
            [Series(method, ratio(by_age[method] - actual, actual)) for method in methods],
            style.PER_CENT,
        ),
        "Chart of Groups": Chart(
            "across",
            f"The projection's error by Group in {year}",
            f"Bars of the error in the projected total, for {some}.",
            "Group",
            "Projection less estimate",
            [evaluation.groups[index] for index in worst],
            [Series(PROJECTION, errors[worst])],
            style.PER_CENT,
        ),
    }
    # One bar, or a line of one point, shows nothing.
    return {name: chart for name, chart in charts.items() if len(chart.categories) > 1}
