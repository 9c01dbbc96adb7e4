"""Report on how targets and population constraints were met."""

import numpy as np

from popgrp._numerics.arrays import NOBODY, Flags, Floats, any_of, ratio
from popgrp._numerics.dimensions import by_group
from popgrp._numerics.rows import Rows
from popgrp._numerics.tolerances import missed
from popgrp._problems import Place, figure
from popgrp._projection.engine.diagnostics.components import report_borrowed
from popgrp._projection.engine.diagnostics.log import YearLog, flagged
from popgrp._projection.engine.diagnostics.misses import report_misses
from popgrp._projection.engine.drawing import DrawnMoves
from popgrp._projection.engine.estimates import Estimates, EstimatesFit
from popgrp._projection.engine.inputs import DRAWN_FROM_GROUPS
from popgrp._projection.engine.migrant import Adjustment, Aim, Migration
from popgrp._projection.engine.new_towns import EQUAL_SHARES, PROFILE
from popgrp._projection.engine.stages import ProjectedYear, YearInputs
from popgrp._projection.engine.steady import Span
from popgrp._projection.engine.targets import Rescaling, Targets

_LARGE_LOSS = 0.02
_NARROW_BAND = 5


def report_migration(year: ProjectedYear, log: YearLog) -> None:
    second, targets = year.second_pass, {one.measure: one for one in year.inputs.targets}
    if second.drawing:
        _report_drawing(second.drawing, second.provisional, log)
    for adjustment in second.after_targets.adjustments:
        _report_targets(targets[adjustment.aim.measure], adjustment, log)
    if len(year.inputs.estimates.fit):
        _report_estimates(year.inputs.estimates, second.estimates, log)


def report_rescaling(rescaling: Rescaling, log: YearLog) -> None:
    targets, asked, reached, factor = rescaling
    if not targets.by_migration or not log.errors:
        unmet = missed(asked, reached) & ((asked < 0) | (reached == 0))
        _report_unmet(targets, unmet, asked, "rates", log)
    reason = ", as a population constraint moved the people" if targets.by_migration else ""
    for run, target in flagged(np.abs(factor - 1) > 1e-9, 1):
        (log.warn if targets.by_migration else log.note)(
            targets.place_of_target(target),
            f"In {log.year} this target is met by multiplying the rates of {targets.forecast} by "
            f"{factor[run, target]:.5f}{reason}.",
            "The factor stays in force in later years. The output workbook lists it.",
        )


def report_narrow_bands(inputs: YearInputs, log: YearLog) -> None:
    rows, due = inputs.estimates.fit.rows, inputs.estimates.due
    if inputs.model.scenario.between_estimates != "linear" or not any_of(due > 0):
        return
    closed = rows.oldest < rows.dimensions.top_age
    narrow = (due > 0) & closed & (rows.oldest - rows.youngest + 1 < _NARROW_BAND)
    for _, index in flagged(narrow[None], 1):
        log.warn(
            rows[index].place_in(int(due[index])),
            f"In {log.year} bands narrower than five years are filled in along a straight "
            "line, which flattens large and small cohorts.",
            "Set 'Between estimates' to steady, which follows each cohort.",
        )


def report_steady_gap(rows: Rows, span: Span, gap: Floats, log: YearLog) -> None:
    end = span.years[-1]
    serious = np.abs(gap) > np.maximum(0.005 * rows.at(end).value[span.rows], 5.0)
    # Under another scenario, a straight line would be warned of in its turn.
    instead = "none" if any(row.projected_by for row in rows) else "linear"
    for run, position in flagged(serious) or flagged(np.abs(gap) > 0.5, 1):
        (log.error if serious.any() else log.warn)(
            rows[span.rows[position]].place_in(end),
            f"No steady adjustment was found that reaches this estimate for "
            f"{rows.describe(span.rows[position])} in {end}. The nearest leaves "
            f"{figure(gap[run, position])} more migrants to that year alone.",
            "Look for targets or other estimates that hold these people in the years before, "
            f"or set 'Between estimates' to {instead}.",
        )


def fallbacks(adjustment: Adjustment, flow: int) -> tuple[Flags, Flags]:
    """The sets whose migrants followed a flow's `Profile`, and those that took equal shares."""
    sets, no_migrants = adjustment.aim.sets, adjustment.migrant.no_migrants[flow]
    if not any_of(no_migrants):
        return no_migrants, no_migrants
    fell_back = no_migrants & (sets.sum(np.abs(adjustment.change)) > 1e-6) & (sets.sizes > 1)
    has_profile = sets.sum(adjustment.before.assumptions[flow].profile) > NOBODY
    return fell_back & has_profile, fell_back & ~has_profile


def _report_drawing(drawing: DrawnMoves, provisional: Migration, log: YearLog) -> None:
    scenario, groups = provisional.model.scenario, drawing.groups_by_target
    setting, names = scenario.provenance.place_of(DRAWN_FROM_GROUPS), scenario.dimensions.groups
    if drawing.unsettled:
        log.error(
            setting,
            f"In {log.year} the Groups draw people from one another without end. The moves "
            f"still miss by {figure(drawing.unsettled)}.",
            "When every Group has a housing target, some migrants must come from outside. Type a "
            "smaller share.",
        )
        return
    assert drawing.migration.moves is not None and provisional.moves is not None
    extra = by_group(drawing.migration.moves) - by_group(provisional.moves)
    wanted, reached = drawing.wanted, groups.sum((extra * drawing.from_outside).sum(axis=1))
    for run, target in flagged((np.abs(wanted - reached) > 0.5) & (groups.sizes < len(names)), 1):
        log.warn(
            setting,
            f"In {log.year} moves into {names[groups.members(target)[0]]} could change by only "
            f"{figure(reached[run, target])} of {figure(wanted[run, target])}.",
            "There are too few moves or people to draw on, so migration flows make up the rest.",
        )


def _report_targets(targets: Targets, adjustment: Adjustment, log: YearLog) -> None:
    aim, after = adjustment.aim, adjustment.after
    _report_unmet(targets, missed(aim.levels, aim.levels_of(after)), aim.levels, "population", log)
    if log.errors:
        return
    loss = 1 - ratio(adjustment.totals, adjustment.before.totals, 1.0)
    for run, group in flagged(loss > _LARGE_LOSS, 5):
        log.warn(
            targets.place_of_row(targets.row_of_group[group]),
            f"In {log.year} this target removes {loss[run, group]:.1%} of the people of "
            f"{targets.fit.rows.dimensions.groups[group]}.",
            "Those who leave have the ages of migrants, not of residents. Check the ages "
            "that remain.",
        )


def _report_unmet(targets: Targets, unmet: Flags, asked: Floats, means: str, log: YearLog) -> None:
    what = targets.measure.lower() if targets.forecast else "the population"
    for run, target in flagged(unmet):
        log.error(
            targets.place_of_target(target),
            f"In {log.year} a change of {figure(targets.change_by_target[target])} would take "
            f"{what} to {figure(asked[run, target])}, which no {means} could give.",
            "A target is one year's change. Check it, and that migrants' ages have rates.",
        )


def _report_estimates(estimates: Estimates, result: EstimatesFit, log: YearLog) -> None:
    fit, value = estimates.fit, estimates.value
    special = np.broadcast_to(estimates.special, value.shape)
    for run, position in flagged((value < special) & missed(value, special)):
        (log.error if fit.typed[position] else log.warn)(
            fit.place(position, log.year),
            f"In {log.year} the population of {fit.describe(position)} is to be "
            f"{figure(value[run, position])}, but its special population alone is "
            f"{figure(special[run, position])}.",
            "A population constraint includes the special population. Check both.",
        )
    firm = fit.typed & (estimates.strength == 1)
    report_misses(fit, result.asked + special, fit.cells.sum(result.fitted) + special, firm, log)


def report_adjustment(adjustment: Adjustment, inputs: YearInputs, log: YearLog) -> None:
    aim, flows, year = adjustment.aim, inputs.model.scenario.flows, log.year
    for index in (at for at, sets in adjustment.migrant.no_migrants.items() if any_of(sets)):
        flow, patterns = flows[index].component, (PROFILE, EQUAL_SHARES)
        for sets, pattern in zip(fallbacks(adjustment, index), patterns, strict=True):
            # A flow that has only a Profile was made to lend it.
            typed = (rows.at(year).has_value.any() for rows in (flow.rates, flow.counts))
            is_meant = pattern == PROFILE and not any(typed)
            for _, position in flagged(sets, 1):
                (log.note if is_meant else log.warn)(
                    flow.place,
                    f"In {year} {flow.name} has no migrants whose pattern "
                    f"{_asked_at(aim, position, inputs)} could follow, so it takes {pattern}.",
                    f"If {pattern} will not serve, give {flow.name} rates or a weight of 0.",
                )
    for index, sources in adjustment.migrant.borrowed.items():
        report_borrowed(flows[index].component, sources, log)
    if adjustment.change_at_other_ages is not None:
        taken = -aim.sets.sum(adjustment.change_at_other_ages)
        for run, position in flagged(taken > 1e-6, 5):
            log.warn(
                _asked_at(aim, position, inputs),
                f"In {year} the ages that migrate cannot give up enough people, so "
                f"{figure(taken[run, position])} are taken from the other ages.",
                "Check the figure, which empties some ages.",
            )
    for index, people in adjustment.passed_to_opposite.items():
        if people > 0.5:
            flow, opposite = flows[index].component, flows[flows[index].opposite].component
            log.note(
                flow.place,
                f"In {year} constraints would take {flow.name} below zero at some ages.",
                f"There it stops at zero, and {opposite.name} grows instead.",
            )


def _asked_at(aim: Aim, position: int, inputs: YearInputs) -> Place:
    """The workbook cell that asks for the level of one of an aim's sets."""
    for targets in inputs.targets:
        if targets.measure == aim.measure:
            return targets.place_of_target(position)
    fit = inputs.estimates.fit
    if not len(fit) or aim.sets is not fit.classes:
        return fit.rows[0].place
    cells = aim.sets.spread(np.arange(len(aim.sets))[None] == position, False)
    return fit.place(fit.cells.any(cells).argmax(), inputs.number)
