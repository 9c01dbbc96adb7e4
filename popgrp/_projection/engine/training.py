"""Learn rates, counts or a level from the years that have data, and carry them forward."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.smoothing import smoothed
from popgrp._problems import figure
from popgrp._projection.engine.assumptions import Assumptions
from popgrp._projection.engine.journal import Journal, flagged
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.schedules import times
from popgrp._projection.engine.state import TrainingTotals


def learn(
    lesson: TrainingTotals | None, given: Assumptions, at_risk: Floats, final: Floats, year: int
) -> TrainingTotals:
    """Add a training year's final figures to what has been seen."""
    training = given.component.training
    assert training is not None
    basis = times(times(_basis(given, at_risk), given.differentials), given.factors)
    exposure = np.broadcast_to(basis, final.shape)
    # A level belongs to a whole Group, and both sexes of child are learnt together.
    axes: tuple[int, ...] = () if given.sex_shares is None else (-2,)
    axes = _within_group(final) if training.carry == "level" else axes
    seen = TrainingTotals(
        *(some.sum(axes, keepdims=True) if axes else some for some in (final, exposure))
    )
    if lesson:
        seen = TrainingTotals(lesson.events + seen.events, lesson.exposure + seen.exposure)
    if year == training.last and training.smooth and training.carry != "level":
        return TrainingTotals(smoothed(seen.events, seen.exposure), seen.exposure)
    return seen


def initial_rates(
    model: Model,
    lesson: TrainingTotals | None,
    given: Assumptions,
    at_risk: Floats,
    journal: Journal,
) -> tuple[Floats, Floats]:
    """The rates of a component's first step, and its events. Learnt counts need nobody at risk."""
    training = given.component.training
    if lesson is None or training is None or journal.year <= training.last:
        return given.typed, given.typed * at_risk
    if journal.year == training.last + 1 and journal.kept:
        _report_unlearnt(lesson, given, journal)

    def carried() -> Floats:
        if training.carry == "level":
            return given.typed * ratio(lesson.events, lesson.exposure, 1.0)
        if training.carry == "rates":
            return times(ratio(lesson.events, lesson.exposure, given.rates), given.differentials)
        return times(
            ratio(lesson.events, lesson.exposure) * _basis(given, at_risk), given.differentials
        )

    figures = model.latest(f"{given.component.name} learnt", (lesson, given), carried)
    if training.carry != "counts":
        return figures, figures * at_risk
    events = np.where(lesson.exposure > 0, figures, given.typed * at_risk)
    return ratio(events, at_risk, given.typed), events


def _within_group(cells: Floats) -> tuple[int, ...]:
    """The axes after run and Group, which for moves is the origin."""
    return tuple(range(2, cells.ndim))


def _basis(given: Assumptions, at_risk: Floats) -> Floats:
    """What the learnt figure multiplies, besides the differentials."""
    training = given.component.training
    if training and training.carry == "counts":
        return np.ones(1) if given.sex_shares is None else given.sex_shares
    return given.rates * at_risk if training and training.carry == "level" else at_risk


def _report_unlearnt(lesson: TrainingTotals, given: Assumptions, journal: Journal) -> None:
    component = given.component
    training = component.training
    assert training is not None
    lost = np.where(lesson.exposure > 0, 0.0, lesson.events).sum(axis=_within_group(lesson.events))
    for run, group in flagged(lost > 1e-3):
        cause = (
            f"{component.name} has {figure(lost[run, group])} events in "
            f"{component.rates.dimensions.groups[group]} in its training years"
        )
        if training.carry == "level":
            journal.error(
                training.place,
                f"{cause}, but no rates whose level could be learnt.",
                "Set 'Carry forward as' to rates or counts, or type rates.",
            )
        else:
            journal.warn(
                training.place,
                f"{cause} that fell where nobody was at risk, so they are not carried forward.",
                "To carry them forward, set 'Carry forward as' to counts.",
            )
