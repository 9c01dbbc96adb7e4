"""sensitivity.xlsx: tornado charts, and the charts of a sweep."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.audit import audit_section, warning_findings
from popgrp._documents.long_tables import Columns
from popgrp._documents.report import Column, Report, Section, format_number
from popgrp._documents.workbook.style import PALETTE
from popgrp._numerics.dimensions import ALL
from popgrp._problems import figure
from popgrp._projection.engine.results import POPULATION
from popgrp._projection.reports.caveats import caveats
from popgrp._uncertainty.model.sensitivity import YEARLY_NET_MIGRATION, SensitivityResults


def table(result: SensitivityResults) -> Columns:
    """A line for each trial and measure. `setting` is a multiplier, or a swept yearly target."""
    plan = result.plan
    lines = [("scenario", "none", 1.0, name, value) for name, value in result.central.items()]
    for index, (trial, outcome) in enumerate(zip(plan.trials, result.outcomes, strict=True)):
        kind = "tornado" if index < len(plan.tornado) else "sweep"
        keys = kind, trial.assumption.label.lower(), trial.value
        lines += [(*keys, name, value) for name, value in outcome.figures.items()]
    kinds, labels, settings, measures, values = zip(*lines, strict=True)
    return {
        "study": np.array(kinds, object),
        "assumption": np.array(labels, object),
        "setting": np.array(settings),
        "year": np.full(len(lines), plan.scenario.last_year),
        "group": np.full(len(lines), plan.area.name, object),
        "measure": np.array([name.lower() for name in measures], object),
        "value": np.array(values),
    }


def report(result: SensitivityResults) -> Report:
    plan = result.plan
    called = {"Varied by": _by(result), "First year that varies": plan.known.year + 1}
    audit = audit_section(plan.scenario.provenance, result.problems, called)
    return Report(
        plan.scenario.name,
        f"What this scenario depends on. Each assumption in turn is lowered and raised by "
        f"{_by(result)}, and the scenario is projected again with its constraints and targets. "
        "That shows how much each matters, not how likely it is to be wrong.",
        subject(result),
        [*findings(result), *warning_findings(result.problems)],
        [*_tornadoes(result), *_sweeps(result), audit],
    ).with_caveats(caveats(plan.scenario))


def subject(result: SensitivityResults) -> str:
    name = result.plan.area.name
    return f"{'All Groups' if name == ALL else name} in {result.plan.scenario.last_year}"


def findings(result: SensitivityResults) -> Iterator[str]:
    for measure in _levels(result):
        labels, changes = result.tornado(measure)
        central = f"{measure}: {format_number(result.central[measure])} in the scenario."
        if not np.nan_to_num(changes).any():
            yield f"{central} No assumption changes it."
            continue
        lower, higher = (f"{c:+,.0f}" if np.isfinite(c) else "no result" for c in changes[0])
        yield (
            f"{central} It depends most on {labels[0]}: {lower} if that is {_by(result)} lower, "
            f"and {higher} if it is {_by(result)} higher."
        )
    if trials := result.plan.sweep:
        low, high = (
            format_number(value) or "no result" for value in result.sweep(POPULATION)[[0, -1]]
        )
        yield f"With {trials[0]} the population is {low}, and with {trials[-1]} it is {high}."


def _by(result: SensitivityResults) -> str:
    return f"{result.plan.by * 100:.4g}%"


def _levels(result: SensitivityResults) -> list[str]:
    return [measure for measure in result.central if measure != YEARLY_NET_MIGRATION]


def _tornadoes(result: SensitivityResults) -> Iterator[Section]:
    plan, by = result.plan, _by(result)
    for measure in _levels(result):
        (labels, changes), central = result.tornado(measure), result.central[measure]
        yield Section(
            measure,
            f"{measure}, {subject(result)}: what it depends on",
            f"The scenario gives {format_number(central)}. Births, deaths, migration and "
            f"targets change by {by} in every year after their counts and estimates. Other rates "
            f"and shares drift, from {plan.known.year}, to be {by} different in "
            f"{plan.scenario.last_year}.",
            f"Tornado chart. The change in {measure.lower()} when each assumption is varied alone.",
            [
                Column("Assumption", labels),
                Column(f"{by} lower", changes[:, 0]),
                Column(f"{by} higher", changes[:, 1]),
                Column("Result when lowered", central + changes[:, 0]),
                Column("Result when raised", central + changes[:, 1]),
            ],
        ).with_chart(
            "across", "Difference from the scenario", [("plain", PALETTE[0]), ("plain", PALETTE[3])]
        )


def _sweeps(result: SensitivityResults) -> Iterator[Section]:
    plan = result.plan
    if not plan.sweep:
        return
    swept, first = plan.sweep[0].assumption, plan.known.year + 1
    axis = f"{swept.label} a year" if swept.kind == "new target" else f"Multiplier on {swept.label}"
    settings = Column(axis, (figure(trial.value) for trial in plan.sweep))
    for measure, central in result.central.items():
        when = subject(result)
        if measure == YEARLY_NET_MIGRATION:
            when = when.replace(f" in {plan.scenario.last_year}", f" from {first} on")
        yield Section(
            f"Sweep - {measure}",
            f"{measure}, {when}, by {axis[0].lower()}{axis[1:]}",
            f"Each point is a whole projection, changed from {first} on. A blank is one that could "
            "not be projected.",
            f"Chart of the sweep. {measure} at each step.",
            [
                settings,
                Column(measure, result.sweep(measure)),
                Column("The scenario", np.full(len(plan.sweep), central)),
            ],
        ).with_chart("lines", measure, [("dots", PALETTE[0]), ("dashed", PALETTE[3])])
