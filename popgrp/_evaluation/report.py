"""evaluation.xlsx: how near a projection and the simple methods came to later estimates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from popgrp._documents.charts.chart import ChartKind
from popgrp._documents.long_tables import Label
from popgrp._documents.report import Column, Report, Section, key_columns
from popgrp._documents.workbook.style import ONE_PLACE, PER_CENT, WHOLE
from popgrp._evaluation.scoring import PROJECTION, Evaluation
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.calibration import calibration
from popgrp._numerics.dimensions import SEXES, by_group

_FINE_PER_CENT, _MOST_BARS = "0.00%", 15
_REES = {
    "Sum of errors": WHOLE,
    "Sum of absolute errors": WHOLE,
    "Sum of absolute per cent errors": ONE_PLACE,
}
"""The heading and number format of each field of a `Calibration`."""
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


def report(evaluation: Evaluation, notes: Sequence[tuple[str, str]]) -> Report:
    # One bar, or a line of one point, shows nothing.
    charts = [section for section in _charts(evaluation) if section.lines > 1]
    sections = [_summary(evaluation), *charts, *_errors(evaluation), _detail(evaluation)]
    title, notes = f"{evaluation.name}, against later estimates", [*notes, *_TERMS.items()]
    return Report(title, "Smaller errors are better.", "", [], sections, notes, compact=True)


def _table(
    name: str, description: str, axes: Mapping[str, Sequence[Label]], columns: Sequence[Column]
) -> Section:
    return Section(name, name, description, description, [*key_columns(axes), *columns], len(axes))


def _year_and_method(evaluation: Evaluation) -> dict[str, Sequence[Label]]:
    return {"Year": list(evaluation.estimates), "Method": list(evaluation.methods)}


def _age_labels(evaluation: Evaluation) -> list[str]:
    closed = [f"{start}-{end - 1}" for start, end in pairwise(evaluation.starts)]
    return [*closed, f"{evaluation.starts[-1]}+" if closed else "All"]


def _rees_columns(statistics: Sequence[Floats], over: str = "") -> list[Column]:
    return [
        Column(f"{over}: {name.lower()}" if over else name, values, number_format)
        for (name, number_format), values in zip(_REES.items(), statistics, strict=True)
    ]


def _summary(evaluation: Evaluation) -> Section:
    scores = [evaluation.score(m, y) for y in evaluation.estimates for m in evaluation.methods]
    columns = [Column("Mean error of totals", (s.total_error for s in scores), _FINE_PER_CENT)]
    over_groups = _rees_columns([*np.transpose([s.groups for s in scores])], "Groups")
    if evaluation.by_age:
        description = (
            "Each method's mean errors, and Rees's three statistics over Groups and age bands."
        )
        by_age = Column("Mean error by sex and age", (s.age_error for s in scores), _FINE_PER_CENT)
        over_bands = _rees_columns([*np.transpose([s.bands for s in scores])], "Age bands")
        columns += [by_age, *over_groups, *over_bands]
    else:
        # Over one band, the errors by age would only repeat those of the totals.
        description = "Each method's mean error, and Rees's three statistics over Groups."
        columns += over_groups
    return _table("Summary", description, _year_and_method(evaluation), columns)


def _errors(evaluation: Evaluation) -> Iterator[Section]:
    """The errors in each Group and, if the estimates have ages, in each age band."""
    axes, years, methods = _year_and_method(evaluation), evaluation.estimates, evaluation.methods
    # Both are by year and method together, then by Group, sex and band.
    results = np.array([methods[method][year] for year in years for method in methods])
    estimates = np.array([years[year] for year in years for _ in methods])

    def totals(summed: Callable[[Floats], Floats]) -> list[Column]:
        result, estimate = (summed(one).ravel() for one in (results, estimates))
        return [
            Column("Estimate", estimate),
            Column("Result", result),
            Column("Error", result - estimate),
            Column("Error, per cent", ratio(result - estimate, estimate), _FINE_PER_CENT),
        ]

    description, columns = "People in each Group.", totals(by_group)
    if evaluation.by_age:
        description += " The sums are over its sexes and age bands."
        cells = calibration(*(one.reshape(-1, one[0, 0].size) for one in (results, estimates)))
        share = ratio(cells.absolute_difference, by_group(estimates).ravel())
        columns += [
            Column("Error by sex and age", share, _FINE_PER_CENT),
            *_rees_columns(cells)[1:],
        ]
    yield _table("By Group", description, axes | {"Group": evaluation.groups}, columns)
    if evaluation.by_age:
        bands = calibration(*(np.hstack([*one.sum(axis=2)]).T for one in (results, estimates)))
        yield _table(
            "By age",
            "People in each age band, all Groups together. The sums are over the Groups.",
            axes | {"Age": _age_labels(evaluation)},
            [*totals(lambda people: people.sum(axis=(1, 2))), *_rees_columns(bands)[1:]],
        )


def _detail(evaluation: Evaluation) -> Section:
    year = max(evaluation.estimates)
    estimate = evaluation.estimates[year]
    sexes = [sex.capitalize() for sex in SEXES] if estimate.shape[1] == 2 else ["All"]
    results = [Column(name, one[year].ravel()) for name, one in evaluation.methods.items()]
    return _table(
        "Detail",
        f"People in {year} by Group, sex and age band: the estimate, and each method's result.",
        {"Group": evaluation.groups, "Sex": sexes, "Age": _age_labels(evaluation)},
        [Column("Estimate", estimate.ravel()), *results],
    )


def _chart(
    name: str, kind: ChartKind, title: str, alt: str, value_label: str, columns: Sequence[Column]
) -> Section:
    return Section(name, title, alt, alt, columns).with_chart(kind, value_label)


def _charts(evaluation: Evaluation) -> Iterator[Section]:
    year, methods = max(evaluation.estimates), list(evaluation.methods)
    scores = [evaluation.score(method, year) for method in methods]
    means = [Column("Totals", (score.total_error for score in scores), PER_CENT)]
    if evaluation.by_age:
        means.append(Column("By sex and age", (score.age_error for score in scores), PER_CENT))
    yield _chart(
        "Chart of methods",
        "bars",
        f"Mean error of each method in {year}",
        "Bars of each method's mean error in totals"
        + (", and by sex and age." if evaluation.by_age else "."),
        "Mean error",
        [Column("Method", methods), *means],
    )
    ages = Column("Age", _age_labels(evaluation))
    estimate = evaluation.estimates[year].sum(axis=(0, 1))
    results = {method: evaluation.methods[method][year].sum(axis=(0, 1)) for method in methods}
    yield _chart(
        "Chart of ages",
        "bars",
        f"Estimated and projected people by age in {year}",
        "Bars of the estimate and the projection in each age band, all Groups together.",
        "People",
        [ages, Column("Estimate", estimate), Column(PROJECTION, results[PROJECTION])],
    )
    yield _chart(
        "Chart of errors by age",
        "lines",
        f"Error by age in {year}",
        "A line for each method's error in each age band, all Groups together.",
        "Result less estimate",
        [ages, *(Column(m, ratio(results[m] - estimate, estimate), PER_CENT) for m in methods)],
    )
    errors = ratio(scores[0].cells.difference, by_group(evaluation.estimates[year]))
    worst = np.argsort(-np.abs(errors), kind="stable")[:_MOST_BARS]
    worst = worst[np.argsort(-errors[worst], kind="stable")]
    groups = Column("Group", (evaluation.groups[index] for index in worst))
    which = (
        f"the {_MOST_BARS} Groups where it is largest" if len(errors) > _MOST_BARS else "each Group"
    )
    yield _chart(
        "Chart of Groups",
        "across",
        f"The projection's error by Group in {year}",
        f"Bars of the error in the projected total, for {which}.",
        "Projection less estimate",
        [groups, Column(PROJECTION, errors[worst], PER_CENT)],
    )
