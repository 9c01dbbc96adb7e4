"""What a projection depends on: trials that each change one assumption."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL, Area
from popgrp._problems import InputError, Place, Problem, Problems, figure, fold
from popgrp._projection.engine.affordable import AFFORDABLE
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import NET_MIGRATION
from popgrp._projection.engine.results import POPULATION, ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._uncertainty.model.changes import Assumption, changed, displaces
from popgrp._uncertainty.model.known import KnownYears, future_constraints
from popgrp._unchanging import unchanging

YEARLY_NET_MIGRATION = f"{NET_MIGRATION} a year"


class Trial(NamedTuple):
    assumption: Assumption
    value: float
    area: Area

    def __str__(self) -> str:
        verb = "at" if self.assumption.kind == "new target" else "multiplied by"
        return f"{self.assumption.label} {verb} {figure(self.value)}"


class TrialResult(NamedTuple):
    figures: Mapping[str, float]
    """Empty if the trial could not be projected."""
    problems: tuple[Problem, ...]


@unchanging
class SensitivityPlan:
    scenario: ScenarioInputs
    known: KnownYears
    area: Area
    """The Groups whose outcomes are reported."""
    by: float
    tornado: Sequence[Trial]
    """Each assumption lowered, and then raised."""
    sweep: Sequence[Trial]

    @property
    def trials(self) -> list[Trial]:
        return [*self.tornado, *self.sweep]

    def run(self, earlier: ProjectionResults, number: int) -> TrialResult:
        try:
            scenario = changed(self.scenario, self.known, *self.trials[number])
            projection = project(scenario, "summary", earlier=earlier)
        except InputError as refusal:
            return TrialResult({}, refusal.problems[:1])
        return TrialResult(self.outcomes(projection), projection.problems)

    def outcomes(self, projection: ProjectionResults) -> dict[str, float]:
        """Each level in the last year, and mean net migration over the years that vary."""
        place, summary = self.scenario.places.index(self.area), projection.summary
        levels = {
            name: by_year
            for name, by_year in summary.items()
            if name == AFFORDABLE or not np.isnan(by_year[0, -1])
        }
        net = summary[NET_MIGRATION][self.known.year + 1 - self.scenario.base_year :, place]
        found = {name: float(by_year[-1, place]) for name, by_year in levels.items()}
        return found | {YEARLY_NET_MIGRATION: float(net.mean())}


@unchanging
class SensitivityResults:
    plan: SensitivityPlan
    problems: tuple[Problem, ...]
    central: Mapping[str, float]
    outcomes: Sequence[TrialResult]

    @classmethod
    def of(
        cls, plan: SensitivityPlan, projection: ProjectionResults, outcomes: Sequence[TrialResult]
    ) -> "SensitivityResults":
        problems = Problems()
        problems.extend(projection.problems)
        _report_trials(plan, outcomes, problems)
        _report_overrides(plan, problems)
        problems.raise_if_errors()
        return cls(plan, fold(problems), plan.outcomes(projection), outcomes)

    def figures(self, measure: str) -> Floats:
        """By trial. NaN for one that could not be projected."""
        return np.array([outcome.figures.get(measure, np.nan) for outcome in self.outcomes])

    def tornado(self, measure: str = POPULATION) -> tuple[list[str], Floats]:
        """The assumptions, widest first, and the change that lowering and raising each makes."""
        trials, central = self.plan.tornado, self.central[measure]
        changes = self.figures(measure)[: len(trials)].reshape(-1, 2) - central
        changes[np.abs(changes) < 1e-6 + 1e-9 * abs(central)] = 0.0
        order = np.argsort(-np.abs(np.nan_to_num(changes)).sum(axis=1), kind="stable")
        return [trials[2 * index].assumption.label for index in order], changes[order]

    def sweep(self, measure: str) -> Floats:
        return self.figures(measure)[len(self.plan.tornado) :]


def _report_trials(
    plan: SensitivityPlan, outcomes: Sequence[TrialResult], problems: Problems
) -> None:
    remedies_given = {problem.remedy for problem in problems}
    swept = outcomes[len(plan.tornado) :]
    for trial, outcome in zip(plan.trials, outcomes, strict=True):
        if not outcome.figures:
            fault = outcome.problems[0]
            whole_sweep_failed = trial in plan.sweep and not any(one.figures for one in swept)
            report = problems.error if whole_sweep_failed else problems.warn
            report(fault.place, f"With {trial} there is no result. {fault.cause}", fault.remedy)
            continue
        for one in outcome.problems:
            if one.severity == "warning" and one.remedy not in remedies_given:
                remedies_given.add(one.remedy)
                problems.warn(one.place, f"With {trial}: {one.cause}", one.remedy)


def _report_overrides(plan: SensitivityPlan, problems: Problems) -> None:
    """Warn of constraints that hide a trial's effect, and of targets that a sweep replaces."""
    scenario, known = plan.scenario, plan.known.year
    if ahead := future_constraints(scenario, plan.known):
        problems.warn(
            ahead[0].place,
            f"Every trial is made to meet the population constraints after {known}, which hides "
            "what the assumptions would do.",
            "Remove those constraints to see the full effect.",
        )
    if plan.sweep and (swept := plan.sweep[0].assumption).kind == "new target":
        for row in scenario.targets:
            applies = row.continues or not 0 < max(row.values) <= known
            if applies and displaces(scenario, swept.name, plan.area, row):
                problems.warn(
                    Place(row.place.workbook, row.place.sheet),
                    f"From {known + 1} on, the sweep replaces the scenario's targets for "
                    f"{row.kind.lower()}.",
                    "To keep early years, such as homes already built, name a later one with "
                    "--start.",
                )
            elif (
                applies and row.kind == swept.name and set(plan.area.groups) < set(row.area.groups)
            ):
                whole = "all Groups" if row.area.name == ALL else row.area.name
                problems.warn(
                    row.place,
                    f"This target for {whole} still holds, so whatever the sweep adds to "
                    f"{plan.area.name} is taken from the other Groups.",
                    "To let the total change, give each Group a target of its own.",
                )
    elif plan.sweep and len(plan.area.groups) < len(scenario.dimensions.groups):
        for row in scenario.targets:
            applies = row.continues or not 0 < max(row.values) <= known
            if applies and set(plan.area.groups) < set(row.area.groups):
                problems.warn(
                    row.place,
                    f"This target still holds, so the other Groups make up for whatever the sweep "
                    f"changes in {plan.area.name}.",
                    "To let the total change, give each Group a target of its own.",
                )
