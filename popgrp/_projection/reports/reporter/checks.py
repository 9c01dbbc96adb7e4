"""What deserves a second look before the figures are used."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from popgrp._documents.report import Section, text_columns
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.tolerances import badly_missed, missed
from popgrp._problems import Problem, cause_with_repeats, figure, flow_year, listed
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.engine.results import ADJUSTMENT, POPULATION, ProjectionResults
from popgrp._projection.reports import summaries
from popgrp._projection.reports.reporter.figures import MOST_PLACES, ReportFigures

LOOK, NOTE, FINE = "Look", "Note", "Fine"
_FAST, _MUCH_ADJUSTED, _SMALL = 0.05, 0.02, 1000
_FAST_BUILDING, _LARGE = 0.04, 20_000
_ASKED = {"Count": "Counts", "Estimate": "Population constraints", "Target": "Targets"}


class Finding(NamedTuple):
    verdict: str
    check: str
    found: str
    remedy: str = ""
    where: str = ""


def findings(figures: ReportFigures, problems: Sequence[Problem]) -> list[Finding]:
    projection = figures.projection
    found = [
        *warnings(problems),
        _balance(projection),
        *_asked_and_reached(projection),
        *_sizes(projection),
        *_notes(figures, problems),
    ]
    return sorted(found, key=lambda finding: (LOOK, NOTE, FINE).index(finding.verdict))


def section(found: Sequence[Finding]) -> Section:
    columns = text_columns(("Verdict", "Check", "What was found", "What to do", "Where"), found)
    return Section(
        "Checks",
        "Checks",
        "A line marked Look need not be a mistake, but you may be asked about it. A Note is for "
        "information.",
        f"What was checked, and what was found. {verdict(found)}",
        [column for column in columns if any(column.values)],
    )


def verdict(found: Iterable[Finding]) -> str:
    count = sum(finding.verdict == LOOK for finding in found)
    some = {0: "Nothing calls", 1: "One finding calls"}.get(count, f"{count:,} findings call")
    return f"{some} for a second look."


def warnings(problems: Iterable[Problem]) -> Iterator[Finding]:
    for problem in problems:
        if problem.severity == "warning":
            where = listed([str(problem.place), *problem.also])
            yield Finding(LOOK, "Warning", cause_with_repeats(problem, 0), problem.remedy, where)


def _balance(projection: ProjectionResults) -> Finding:
    summary, check = projection.summary, "Components add up"
    parts = sum(sign * summary[name][1:] for name, sign in summaries.signs(projection).items())
    gap = float(np.abs(np.diff(summary[POPULATION], axis=0) - parts).max())
    if gap < 0.01 + 1e-9 * summary[POPULATION].max():
        found = "Births, deaths and the other components explain all the change in every place."
        return Finding(FINE, check, found)
    found = f"The components and the change in population differ by up to {figure(gap)} people."
    return Finding(LOOK, check, found, "This is a fault in popgrp. Please report it.")


def _asked_and_reached(projection: ProjectionResults) -> Iterator[Finding]:
    for role, name in _ASKED.items():
        if not (sheets := [checks for checks in projection.checks if checks.role == role]):
            continue
        misses = [badly_missed(each.asked, each.reached)[0] for each in sheets]
        count, failed = sum(map(len, misses)), sum(int(each.sum()) for each in misses)
        asked = f"the {count:,} figures" if count > 1 else "the one figure"
        if not failed:
            each_of = "each of " if count > 1 else ""
            found = f"The projection meets {each_of}{asked} that it was asked to meet."
            if any(missed(each.asked, each.reached).any() for each in sheets):
                gap = max(np.abs(each.reached - each.asked).max(initial=0) for each in sheets)
                found = (
                    f"The projection comes close to {each_of}{asked} that it was "
                    f"asked to meet. The largest gap is {figure(gap)}."
                )
            yield Finding(FINE, f"{name} are met", found)
            continue
        gaps = [
            np.abs(s.reached - s.asked)[0] * miss for s, miss in zip(sheets, misses, strict=True)
        ]
        sheet = int(np.argmax([each.max(initial=0) for each in gaps]))
        worst = list(sheets[sheet])[gaps[sheet].argmax()]
        some_of = f"{failed:,} of " if count > 1 else ""
        found = (
            f"The projection misses {some_of}{asked} that it was asked to "
            f"meet. The largest miss is in {worst.year}, for {worst.measure} in {worst.group}: it "
            f"was asked for {figure(worst.asked)} and gives {figure(worst.reached)}."
        )
        remedy = f"The sheet {name} in output.xlsx lists them all."
        yield Finding(LOOK, f"{name} are met", found, remedy, str(worst.place))


def _sizes(projection: ProjectionResults) -> Iterator[Finding]:
    groups = len(projection.scenario.dimensions.groups)
    people, adjustment = (projection.summary[name][:, :groups] for name in (POPULATION, ADJUSTMENT))
    yield _yearly_share(
        projection,
        "Speed of change",
        "The population changes",
        ratio(np.diff(people, axis=0), people[:-1]),
        _FAST,
        "Ask whether so quick a change could happen.",
    )
    if DWELLINGS in projection.summary and (is_large := people[:-1] > _LARGE).any():
        homes = projection.summary[DWELLINGS][:, :groups]
        yield _yearly_share(
            projection,
            "Speed of building",
            f"In Groups of over {_LARGE:,} people, the dwellings change",
            ratio(np.diff(homes, axis=0), homes[:-1]) * is_large,
            _FAST_BUILDING,
            "If no plan explains it, look for a revision to the estimates in that year, and count "
            "the households up to it.",
        )
    if adjustment[1:].any():
        yield _yearly_share(
            projection,
            "Migration added or removed",
            "Constraints and targets change the population",
            ratio(adjustment[1:], people[:-1]),
            _MUCH_ADJUSTED,
            "Ask why the migration assumptions are so far from the constraints and targets.",
        )
    if (small := np.flatnonzero(people.min(axis=0) < _SMALL)).size:
        names = listed([projection.scenario.dimensions.groups[group] for group in small])
        found = f"The population is below {_SMALL:,} for at least a year in {names}."
        remedy = "Small populations change by chance. Quote only totals and broad age bands."
        yield Finding(NOTE, "Small Groups", found, remedy)


def _yearly_share(
    projection: ProjectionResults, check: str, what: str, shares: Floats, limit: float, remedy: str
) -> Finding:
    names, sizes = projection.scenario.dimensions.groups, np.abs(shares)
    year, group = np.unravel_index(sizes.argmax(), sizes.shape)
    when = flow_year(projection.years[year + 1])
    way = "rise" if shares[year, group] > 0 else "fall"
    most = f" The largest change is a {way} of {sizes.max():.1%}, in {names[group]} in {when}."
    over = [names[each] for each in np.flatnonzero(sizes.max(axis=0) > limit)]
    size = (
        f"more than {limit:.0%} in a year in {listed(over)}"
        if over
        else f"no more than {limit:.0%} in any year"
    )
    found = f"{what} by {size}.{most if sizes.max() >= 0.0005 else ''}"
    return Finding(LOOK, check, found, remedy) if over else Finding(FINE, check, found)


def _notes(figures: ReportFigures, problems: Sequence[Problem]) -> Iterator[Finding]:
    if notes := sum(problem.severity == "note" for problem in problems):
        some = f"are {notes:,} notes" if notes > 1 else "is one note"
        found = f"There {some} about inputs that were filled in or had no effect."
        yield Finding(NOTE, "Notes", found, "See the sheet Audit in output.xlsx.")
    if not figures.offers_everywhere:
        yield Finding(
            NOTE,
            "Places on the dashboard",
            f"There are more than {MOST_PLACES} places, so the dashboard offers no single Groups. "
            f"It offers the total, and up to {MOST_PLACES - 1} larger areas and sums.",
            "To see a Group there, name it as a sum on the scenario's sheet Sums of Groups.",
        )
