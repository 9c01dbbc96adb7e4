"""A step between the last known year and the first projected one, which nothing explains."""

from collections import defaultdict

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, any_of, ratio, spread_to
from popgrp._numerics.dimensions import by_group
from popgrp._problems import figure
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.diagnostics.log import YearLog
from popgrp._projection.engine.fit import RowFit
from popgrp._projection.engine.measures import NET_MIGRATION
from popgrp._projection.engine.review import blame, rules
from popgrp._projection.engine.stages import ProjectedYear

_RECENT, _MOST_NAMED, _FEW_PEOPLE = 5, 3, 200
_SLIGHT_FACTOR = 0.0501
"""Just over 5%, so that rounding does not decide for a factor of 0.95 or 1.05."""


class Steps:
    """Remembers each Group's known years, and judges the year that follows them."""

    def __init__(self) -> None:
        self._known: dict[str, list[Floats | None]] = defaultdict(lambda: [None])
        """Each year's figures by Group, with NaN where one is not known. None if none is."""

    def copy(self) -> "Steps":
        steps = Steps()
        steps._known |= {name: years[-_RECENT:] for name, years in self._known.items()}
        return steps

    def review(self, year: ProjectedYear, log: YearLog) -> None:
        second = year.second_pass
        for one in second.components:
            if one.assumptions.component.counts:
                self._review_component(one, one in (second.births, second.deaths), log)
        if year.inputs.model.scenario.estimates and second.flows:
            self._review_net_migration(year, log)

    def _review_component(self, one: Events, is_vital: bool, log: YearLog) -> None:
        assumed, cells, name = one.assumptions, one.counted.cells, one.assumptions.component.name
        if self._note_if_idle(name, assumed.counts.fit):
            return
        events = one.counted_totals[0]
        known = np.zeros(len(events), np.bool_)
        if len(assumed.counts.fit):
            known, covered = events > 0, assumed.counts.fit.cells.covered
            if any_of(~covered):
                known &= by_group(one.by_origin(cells * covered))[0] >= 0.9 * events
        if not (step := self._step(name, events, known)):
            return
        last, nearest = step
        rule = rules.VITAL_STEP if is_vital else rules.FLOW_STEP
        beyond_chance = np.abs(events - nearest) > 10 + 3 * np.sqrt(nearest)
        odd = rule.is_broken(ratio(events, nearest, 1.0)) & beyond_chance
        if odd.any():
            # A factor is the user's own word that the level is to change.
            odd &= (
                by_group(one.by_origin(np.abs(one.uncapped - cells)))[0] <= _SLIGHT_FACTOR * events
            )
        for group in np.flatnonzero(odd)[:_MOST_NAMED].tolist():
            rule.warn(
                log,
                blame.of_component(one, log.year, group),
                f"{name} in {assumed.component.rates.dimensions.groups[group]} steps from "
                f"{figure(last[group])} in {log.year - 1}, which was counted, "
                f"to {figure(events[group])} in {log.year}.",
                f"To continue the counted level of {name}, fill in its Train from and Train to on "
                "Inputs. Otherwise check its rates and its last counts.",
            )

    def _review_net_migration(self, year: ProjectedYear, log: YearLog) -> None:
        second, model = year.second_pass, year.inputs.model
        if self._note_if_idle(NET_MIGRATION, year.inputs.estimates.fit):
            return
        net = model.net(second.flow_totals)[0]
        if not (step := self._step(NET_MIGRATION, net, _groups_under(year.inputs.estimates.fit))):
            return
        (last, nearest), people = step, by_group(year.state.population)[0]
        factors = (model.factors[flow.component.name] for flow in model.scenario.flows)
        explained = any(rows.at(log.year).has_value.any() for rows in factors)
        odd = rules.NET_STEP.is_broken(100 * ratio(net - nearest, people)) & (not explained)
        for targets in year.inputs.targets:
            odd &= (targets.row_of_group < 0) | (not targets.by_migration)
        for group in np.flatnonzero(odd & (np.abs(net - nearest) > _FEW_PEOPLE))[:_MOST_NAMED]:
            rules.NET_STEP.warn(
                log,
                second.flows[0].assumptions.component.place,
                f"Net migration in {model.dimensions.groups[group]} steps from "
                f"{figure(last[group])} in {log.year - 1}, which met "
                f"the estimates, to {figure(net[group])} in {log.year}. Against the nearest recent "
                f"year, that is {100 * (net - nearest)[group] / people[group]:+.1f} for every 100 "
                "residents.",
                "To continue what the estimates imply, fill in Train from and Train to for the "
                "flows on Inputs. Otherwise check their rates and the last estimate.",
            )

    def _note_if_idle(self, name: str, fit: RowFit) -> bool:
        """Note the year and give True if nothing is known of it or of the last."""
        if is_idle := not len(fit) and self._known[name][-1] is None:
            self._known[name].append(None)
        return is_idle

    def _step(self, name: str, figures: Floats, known: Flags) -> tuple[Floats, Floats] | None:
        """If any Group's known years have just ended: last year's figures, and the nearest to this
        year's within the recent range."""
        history = self._known[name]
        last, recent = history[-1], [year for year in history[-_RECENT:] if year is not None]
        history.append(np.where(known, figures, np.nan) if any_of(known) else None)
        if last is None or not any_of(ended := ~(known | np.isnan(last))):
            return None
        within = np.clip(figures, np.fmin.reduce(recent), np.fmax.reduce(recent))
        return last, np.where(ended, within, figures)


def _groups_under(fit: RowFit) -> Flags:
    """The Groups whose every cell lies under an estimate."""
    shape = fit.rows.dimensions.shape
    if not len(fit):
        return np.zeros(shape[0], np.bool_)
    return spread_to(np.asarray(fit.cells.covered.all(axis=(1, 2))), shape[:1])
