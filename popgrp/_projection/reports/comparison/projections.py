"""Several projections, on the years and places that they share."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import Area
from popgrp._problems import Place, Problems, listed
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.results import POPULATION, ProjectionResults
from popgrp._projection.reports import summaries
from popgrp._projection.reports.differences import group_order

_LONGEST_KEY = 70


def check_comparable(
    scenarios: Sequence[ScenarioInputs],
    workbooks: Sequence[str],
    plan: tuple[int, int] | None = None,
) -> None:
    """Raise `InputError` unless they have the same Groups, and a year's change in common."""
    problems = Problems()
    groups = [{name.casefold(): name for name in each.dimensions.groups} for each in scenarios]
    for workbook, theirs in zip(workbooks[1:], groups[1:], strict=True):
        extra = [name for key, name in theirs.items() if key not in groups[0]]
        lacking = [name for key, name in groups[0].items() if key not in theirs]
        clauses = [
            f"{verb} {listed(some)}" for verb, some in (("has", extra), ("lacks", lacking)) if some
        ]
        if clauses:
            problems.error(
                Place(workbook),
                f"Its Groups are not those of {workbooks[0]}: it {', and '.join(clauses)}.",
                "Only scenarios with the same Groups can be compared. Give the Groups the same "
                "names, or leave this scenario out.",
            )
    if len(shared_years(scenarios)) < 2:
        late = int(np.argmax([each.base_year for each in scenarios]))
        early = int(np.argmin([each.last_year for each in scenarios]))
        problems.error(
            Place(workbooks[late]),
            f"It starts in {scenarios[late].base_year} and {workbooks[early]} ends in "
            f"{scenarios[early].last_year}, so they have no period in common.",
            "Choose a later Last year, or leave one of them out.",
        )
    elif plan and not (years := shared_years(scenarios))[0] <= plan[0] < plan[1] <= years[-1]:
        problems.error(
            Place("--plan"),
            f"The plan cannot run from {plan[0]} to {plan[1]}, as the scenarios share only "
            f"{years[0]} to {years[-1]}.",
            "Give years within those, or leave out the scenarios that do not cover the plan.",
        )
    problems.raise_if_errors()


def shared_years(scenarios: Sequence[ScenarioInputs]) -> range:
    return range(max(s.base_year for s in scenarios), min(s.last_year for s in scenarios) + 1)


def _names(projections: Sequence[ProjectionResults], workbooks: Sequence[str]) -> list[str]:
    """Scenarios of one name are told apart by their workbooks, or failing that by number."""
    names = [each.scenario.name for each in projections]
    for marks in (workbooks, range(1, len(names) + 1)):
        alike = Counter(names)
        names = [
            f"{n} ({mark})" if alike[n] > 1 else n for n, mark in zip(names, marks, strict=True)
        ]
    return names


class ComparedProjections:
    """Several projections side by side. The first place is usually all Groups together."""

    def __init__(
        self,
        projections: Sequence[ProjectionResults],
        workbooks: Sequence[str],
        plan: tuple[int, int] | None = None,
        place: int = 0,
        names: Sequence[str] = (),
    ) -> None:
        """`workbooks` says where each came from. With a `plan`, no other years are shown.

        `place` is the position of the one to put first.
        """
        self.workbooks, self.is_cut = workbooks, bool(plan)
        names = names or _names(projections, workbooks)
        self.projections, self.names, self.keys = projections, names, names
        if max(map(len, names)) > _LONGEST_KEY:
            # Long names would overlap in a chart's key, so they are cut short there and numbered.
            self.names = [f"{number}. {name}" for number, name in enumerate(names, 1)]
            self.keys = [n[:_LONGEST_KEY] + "…" * (len(n) > _LONGEST_KEY) for n in self.names]
        scenarios = [each.scenario for each in projections]
        self.years = range(plan[0], plan[1] + 1) if plan else shared_years(scenarios)
        self.plan = plan or summaries.plan_period(scenarios[0], self.years)
        first = scenarios[0]
        places = [first.places[place] for place in summaries.all_first(first)]
        self._areas = places = [places.pop(place), *places]
        self.places = [summaries.label(place) for place in places]
        # Every measure compared is a sum, so the first scenario's areas serve for all.
        self._members = [
            [np.array(order)[list(place.groups)] for place in places]
            for order in (group_order(first, each) for each in scenarios)
        ]
        self.stocks = _distinct([n for each in projections for n in summaries.stocks(each)])
        signs = {n: sign for each in projections for n, sign in summaries.signs(each).items()}
        self.signs = {name: signs[name] for name in _distinct(list(signs))}

    @property
    def plan_note(self) -> str:
        """A sentence on the years that the summary covers, if a reader might assume others."""
        scenario, (first, last) = self.projections[0].scenario, self.plan
        plan = scenario.reporting
        start, end = summaries.plan_period(scenario, self.projections[0].years)
        if not self.is_cut and (plan.plan_from or plan.plan_to) and (start, end) != self.plan:
            return (
                f"The plan period is {start} to {end}, but not every scenario covers it, so the "
                f"summary is for {first} to {last}."
            )
        whole = self.plan == (self.years[0], self.years[-1])
        return "" if whole else f"The summary is for the plan period, {first} to {last}."

    def figures(self, measure: str) -> Floats:
        """A measure by year, place and scenario. It is NaN for a scenario that lacks it."""
        figures = np.full((len(self.years), len(self.places), len(self.names)), np.nan)
        for index, projection in enumerate(self.projections):
            shared = summaries.between(projection, self.years[0], self.years[-1])
            for name in (name for name in shared if name.casefold() == measure.casefold()):
                sums = [shared[name][:, groups].sum(axis=1) for groups in self._members[index]]
                figures[..., index] = np.stack(sums, axis=1)
        return summaries.tidied(figures)

    def own_place(self, scenario: int) -> Area:
        """The first place, with its Groups numbered as that scenario has them."""
        return self._areas[0]._replace(groups=tuple(self._members[scenario][0].tolist()))

    def split(self) -> dict[str, Floats]:
        """What each part adds to the last population, less what it adds in the first scenario."""
        parts = {f"Population in {self.years[0]}": self.figures(POPULATION)[0]}
        for name, sign in self.signs.items():
            parts[name] = sign * np.nan_to_num(self.figures(name)[1:]).sum(axis=0)
        return {name: part[:, 1:] - part[:, :1] for name, part in parts.items()}


def _distinct(names: Sequence[str]) -> list[str]:
    """The names without repeats, ignoring capitals, in which scenarios may differ."""
    spellings: dict[str, str] = {}
    for name in names:
        spellings.setdefault(name.casefold(), name)
    return list(spellings.values())
