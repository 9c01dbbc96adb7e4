"""Score a scenario against later estimates, and write evaluation.xlsx."""

from collections.abc import Iterable
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from popgrp._documents.workbook.writer import write_workbook
from popgrp._evaluation import scoring
from popgrp._evaluation.estimates import estimates_for
from popgrp._evaluation.report import report
from popgrp._files import AnyPath
from popgrp._numerics.arrays import Floats
from popgrp._official.figures import PublishedFigure, YearlyFigures, credit
from popgrp._official.reading.files import Named, read_files
from popgrp._problems import Place, Problem, Problems, fold, year_ranges
from popgrp._progress import Progress, silent
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.run import project
from popgrp._projection.reading.kept import kept_by
from popgrp._projection.tasks.scenario import Scenario, inputs_of, path_of
from popgrp._provenance import File
from popgrp._tasks import Destination, files_named, results_folder

if TYPE_CHECKING:
    import pandas

EVALUATION = "evaluation.xlsx"
_USUAL_SPAN, _LONGEST_SPAN = 5, 10
_NOTABLE_REVISION = 1e-3


class Evaluated(NamedTuple):
    """The result of `evaluate`: its `scores`, the `file` written, its `notes` and `problems`.

    >>> imported = popgrp.import_files("downloads", "past", areas="Alderwick", last_year=2025)
    >>> popgrp.evaluate(imported.scenario, "later-estimates.csv").scores().columns.tolist()
    ['method', 'year', 'total_error', 'age_error']
    """

    evaluation: scoring.Evaluation
    file: Path
    notes: tuple[tuple[str, str], ...]
    problems: tuple[Problem, ...]

    def scores(self) -> "pandas.DataFrame":
        """Each method's mean errors over Groups in each year, as shares of the estimates.

        `age_error` is by sex and age. It is missing if the estimates have no ages.
        """
        import pandas

        evaluation, lines = self.evaluation, []
        for method, year in product(evaluation.methods, evaluation.estimates):
            score = evaluation.score(method, year)
            by_age = score.age_error if evaluation.by_age else np.nan
            lines.append((method, year, score.total_error, by_age))
        return pandas.DataFrame(lines, columns=["method", "year", "total_error", "age_error"])


def evaluate(
    scenario: Scenario | AnyPath,
    against: AnyPath | Iterable[AnyPath],
    out: AnyPath | None = None,
    *,
    progress: Progress = silent,
) -> Evaluated:
    """Do what `popgrp evaluate` does. Raises `InputError`, with nothing written, if it cannot.

    `against` names later estimates, and `progress` is called, as for `import_files`.

    >>> imported = popgrp.import_files("downloads", "trial", areas="Alderwick", last_year=2025)
    >>> popgrp.evaluate(imported.scenario, "later-estimates.csv", "scores").file.name
    'evaluation.xlsx'
    """
    path, problems = path_of(scenario), Problems()
    files = files_named(against)
    progress("Reading", 0.0)
    inputs = inputs_of(scenario)
    tables = read_files(files, problems)
    problems.raise_if_errors()
    groups = kept_by(inputs).groups
    codes = {name: groups.codes.get(name, "") for name in groups.names}
    published = estimates_for(codes, tables, problems)
    problems.raise_if_errors()
    years = _years_to_score(inputs, published, Place(tables[0].file), problems)
    folder = results_folder(path, out)
    later = (File(file, str(Named.of(file).path.resolve()), "") for file in files)
    destination = Destination(folder, [EVALUATION], [*inputs.provenance.files, *later])
    progress("Reading", 1.0)

    first, launch = _known_years(inputs, years[-1], problems)
    known, years = [y for y in years if y <= launch], [y for y in years if y > launch]
    if years[-1] > inputs.last_year:
        problems.warn(
            Place(path.name),
            f"The scenario ends in {inputs.last_year}, so it was run on to {years[-1]} with its "
            "assumptions continued.",
            f"To see that projection, set its Last year to {years[-1]}.",
        )
    ahead = partial(progress, "Projecting")
    results = project(inputs_of(Scenario(inputs).with_last_year(years[-1])), "population", ahead)
    assert results.population is not None
    chosen = [inputs.dimensions.groups.index(name) for name in published]
    projected = dict(zip(results.years, results.population[:, chosen], strict=True))
    figures = [series[year] for series in published.values() for year in years]
    bands = scoring.five_year_bands(inputs.dimensions.top_age)
    starts = tuple(age for age in bands if all(age in one.starts for one in figures))
    sexes = min(len(one.cells) for one in figures)
    estimates = {
        year: np.array([_banded(series[year], starts, sexes) for series in published.values()])
        for year in years
    }
    evaluation = scoring.evaluate(
        inputs.name, tuple(published), projected, estimates, starts, (first, launch)
    )
    notes = _notes(evaluation, published, projected[launch], known, problems)
    shown = report(evaluation, notes)
    writers = {EVALUATION: partial(write_workbook, shown)}
    (file,) = destination.write(evaluation, writers, fold(problems), report=shown).files
    return Evaluated(evaluation, file, notes, fold(problems))


def _years_to_score(
    scenario: ScenarioInputs, published: dict[str, YearlyFigures], place: Place, problems: Problems
) -> list[int]:
    """The later years that have estimates by age, or failing that those with totals."""
    shared = sorted(set.intersection(*map(set, published.values())))
    later = [year for year in shared if year > scenario.base_year]
    if not later:
        problems.error(
            place,
            f"The scenario starts in {scenario.base_year}, and no later year here has estimates "
            "for all of its Groups.",
            "Give later estimates, or build the scenario from earlier ones.",
        )
        problems.raise_if_errors()
    by_age = [year for year in later if all(s[year].by_age for s in published.values())]
    return by_age or later


def _known_years(scenario: ScenarioInputs, last: int, problems: Problems) -> tuple[int, int]:
    """The two years that the simple methods start from. They know no more than the scenario."""
    top = scenario.dimensions.top_age
    typed = {year for row in scenario.typed_estimates for year in row.values}
    banded = (r for r in scenario.typed_estimates if r.youngest or (r.oldest or top) < top)
    by_age = {year for row in banded for year in row.values}
    trained = [one.training.last for one in scenario.components if one.training]
    known = typed
    if last in typed:
        row = next(row for row in scenario.typed_estimates if last in row.values)
        problems.warn(
            row.place_in(last),
            f"The scenario is given its population for {last}, so the score is of those figures "
            "and not of a forecast from its rates.",
            "That is as it should be for an official projection. To test a trend, import only "
            "the earlier estimates.",
        )
        known = set(trained)
    elif beyond := [year for year in (*typed, *trained) if year > last]:
        problems.warn(
            Place(scenario.name),
            f"The scenario is given figures for {min(beyond)}, so its result for {last} has the "
            "benefit of hindsight, which the simple methods have not.",
            "To test a trend, import only the earlier estimates.",
        )
    # An official projection's figures are no estimates, so the simple methods cannot start there.
    if scenario.reporting.is_official and typed:
        known = set(trained)
    launch = max(y for y in (scenario.base_year, *known) if scenario.base_year <= y < last)
    earlier = [
        year for year in (scenario.base_year, *by_age) if scenario.base_year <= year < launch
    ]
    first = min(earlier, key=lambda year: (abs(launch - _USUAL_SPAN - year), year), default=launch)
    return max(first, launch - _LONGEST_SPAN), launch


def _banded(figure: PublishedFigure, starts: tuple[int, ...], sexes: int) -> Floats:
    return scoring.banded(figure.cells, [figure.starts.index(age) for age in starts], sexes)


def _notes(
    evaluation: scoring.Evaluation,
    published: dict[str, YearlyFigures],
    start: Floats,
    known: list[int],
    problems: Problems,
) -> tuple[tuple[str, str], ...]:
    launch, first = evaluation.launch_year, evaluation.earlier_year
    years = {year: next(iter(published.values()))[year] for year in evaluation.estimates}
    trend = f"The simple methods start from {launch}, with the trend since {first}."
    if first == launch:
        trend = (
            f"The scenario has only the population of {launch}, so no change is the one simple "
            "method that can be tried."
        )
    sources = credit(years)
    if len({one.source for one in years.values()}) == 1:
        sources = f"{year_ranges(years)}: {sources}"
    notes = [("Estimates", f"For {sources}."), ("Launch year", trend)]
    if known:
        text = (
            f"The estimates of {year_ranges(known)} are not scored, as they are not after {launch}."
        )
        notes.append(("Not scored", text))
    if not evaluation.by_age:
        notes.append(("No ages", "These estimates have no ages, so only totals are scored."))
    elif evaluation.estimates[max(years)].shape[1] == 1:
        notes.append(("No sexes", "These estimates have no sexes, so errors are by age alone."))
    if all(launch in series for series in published.values()):
        revised = np.array([series[launch].total for series in published.values()])
        gap = float(np.mean(np.abs(start.sum(axis=(1, 2)) - revised) / np.maximum(revised, 1)))
        if gap > _NOTABLE_REVISION:
            text = (
                f"These estimates revise the totals of {launch} by {gap:.2%} on average. Every "
                "method starts with that error, which is no fault of its own."
            )
            notes.append(("Revision", text))
    return (*notes, *(("Warning", f"{one.cause} {one.remedy}") for one in problems))
