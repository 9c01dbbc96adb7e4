"""Checks on one period's accounts. Each problem names the cell most likely to be at fault."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from popgrp._accounts.model.inputs import AccountsInputs, ComponentFigures, TypedFigures, fill_gaps
from popgrp._accounts.model.table import Accounts, PeriodFigures, staying
from popgrp._numerics.arrays import Flags, Floats
from popgrp._problems import Place, Problems, figure

ROUNDOFF = 1e-6
"""A number of people smaller than this is rounding error."""
_MOST_REPORTED = 20


def flagged_cells(flags: Flags | np.bool_) -> Iterator[tuple[int, ...]]:
    """The indices of the true cells, up to the most that are worth reporting."""
    return (tuple(map(int, index)) for index in np.argwhere(flags)[:_MOST_REPORTED])


@dataclass(frozen=True)
class PeriodChecks:
    """Arrays here have the axes sex, cohort and region. Their cohorts start at `first_cohort`."""

    inputs: AccountsInputs
    period: int
    first_cohort: int
    problems: Problems

    def input_index(self, index: tuple[int, ...]) -> tuple[int, ...]:
        """The position in the inputs' arrays of a position in this period's."""
        return (self.period, index[0], index[1] + self.first_cohort, *index[2:])

    def who(self, index: tuple[int, ...]) -> str:
        """The name of the people at this position, for a message."""
        return self.inputs.axes.describe(*self.input_index(index))

    def population_cell(self, index: tuple[int, ...]) -> Place:
        """The cell where this population is typed, or else a cell from which it is worked out."""
        inputs, input_index = self.inputs, self.input_index(index)
        sources = (inputs.initial, inputs.middle, inputs.final, inputs.migrants, inputs.deaths)
        places = [source.place(*input_index) for source in sources]
        places += [source.place(slice(None), *input_index[1:]) for source in sources]
        return next((place for place in places if place.cell), places[0])

    def cell_or_population(self, place: Place, index: tuple[int, ...]) -> Place:
        """`place` if it names a cell, and otherwise the cell of these people's population."""
        return place if place.cell else self.population_cell(index)

    def check_complete(self, known: PeriodFigures) -> None:
        """Refuse a period that lacks a figure which the chosen options need."""
        inputs, options = self.inputs, self.inputs.options
        sheet = inputs.initial.places[0]
        if options.initial == "given":
            remedy = (
                "Type it under Initial, even if it is 0. For a backcast, choose that on Options."
            )
            if self.period:
                remedy = (
                    "Type it under Initial. It follows from the period before only if the ages "
                    "start at 0, each band is as long as a period, and there are births."
                )
            self.require(known.initial, sheet, "initial population", remedy)
        if options.initial == "from mid-period":
            self.require(known.middle, sheet, "mid-period population", "Type it under Middle.")
        if options.final == "given":
            remedy = "The options that you chose need one. Type it under Final."
            self.require(known.final, sheet, "final population", remedy)
        if options.deaths == "given":
            remedy = "Type a Value or a Rate, even if it is 0."
            if self.first_cohort == 0:
                remedy += " Infants' deaths have the Age 'Born in period'."
            self.require(fill_gaps(*known.deaths), inputs.deaths.counts.places[0], "deaths", remedy)
        if options.immigration_base == "total immigrants":
            shared = (known.migrants.rates[..., -1, :] > 0).any(axis=-1)
            for index in flagged_cells(shared & np.isnan(known.immigrants)):
                self.problems.error(
                    inputs.migrants.rates.place(*self.input_index(index), -1),
                    "This rate is a share of all immigrants, but their total is not given.",
                    "Add a line from Rest of world to All, with the total under Value.",
                )
        self.problems.raise_if_errors()

    def require(self, values: Floats, sheet: Place, what: str, remedy: str) -> None:
        for index in flagged_cells(np.isnan(values)):
            beside = self.population_cell(index)
            place = beside if beside.sheet == sheet.sheet else sheet
            self.problems.error(place, f"{self.who(index)} has no {what}.", remedy)

    def check_converged(self, unconverged: Flags) -> None:
        for index in flagged_cells(unconverged):
            self.problems.error(
                self.population_cell(index),
                f"The accounts of {self.who(index)} do not settle, however often they are revised.",
                "Look for a rate that is too high, or for deaths or migrants that are far too many "
                "for this population. A rate of 25 per thousand is typed as 0.025.",
            )

    def check_residuals(self, accounts: Accounts) -> None:
        """Report stayers or emigrants who, found by subtraction, come out negative."""
        options, survived = self.inputs.options, staying(accounts.alive)
        if options.counted == "moves":
            self._check_moves(accounts)
            return
        for index in flagged_cells(survived < -ROUNDOFF):
            from_final = options.surviving_stayers == "from final" and self.first_cohort > 0
            cause = "More people arrive in" if from_final else "More people leave or die in"
            self.problems.error(
                self.population_cell(index),
                f"{cause} {self.who(index)} than its population allows, so its surviving stayers "
                f"come to {figure(survived[index])}.",
                "Check its population, migrants and deaths, and that From and To are the right "
                "way round.",
            )
        died, emigrants = staying(accounts.dead), accounts.alive[..., :-1, -1]
        for index in flagged_cells((died < -ROUNDOFF) & (survived >= -ROUNDOFF)):
            place = self.inputs.deaths.place(*self.input_index(index))
            self.problems.error(
                self.cell_or_population(place, index),
                f"The stayers who die in {self.who(index)} come to {figure(died[index])}.",
                "Check its deaths, which include those of migrants, and its populations. If the "
                "region has few deaths, have migrants die at the rate of their destination.",
            )
        for index in flagged_cells(emigrants < -ROUNDOFF):
            self.problems.error(
                self.population_cell(index),
                f"The emigrants of {self.who(index)} work out at {figure(emigrants[index])}.",
                "Its final population is too high for its initial population, deaths and other "
                "migrants. Check those, or type its emigrants.",
            )

    def _check_moves(self, accounts: Accounts) -> None:
        final, residual = accounts.final, staying(accounts.alive)
        for index in flagged_cells(final < -ROUNDOFF):
            self.problems.error(
                self.population_cell(index),
                f"The final population of {self.who(index)} comes to {figure(final[index])}.",
                "Check its population, moves and deaths.",
            )
        report = self.problems.error if self.inputs.options.balance else self.problems.warn
        for index in flagged_cells((residual < -ROUNDOFF) & (final >= -ROUNDOFF)):
            report(
                self.population_cell(index),
                f"The residual of {self.who(index)} is {figure(residual[index])}: its moves out "
                "and deaths are more than its initial population.",
                "That is possible only if many who arrive soon leave, and such accounts cannot be "
                "balanced. Check its moves.",
            )

    def check_agrees(
        self, what: str, typed: TypedFigures | ComponentFigures, stated: Floats, reached: Floats
    ) -> None:
        """Warn where unbalanced accounts differ from a typed figure by over half a person."""
        for index in flagged_cells(np.abs(stated - reached) > 0.5):
            place = typed.place(*self.input_index(index))
            self.problems.warn(
                self.cell_or_population(place, index),
                f"For the {what} of {self.who(index)}, the accounts come to "
                f"{figure(reached[index])} and not the {figure(stated[index])} given.",
                "To meet every figure, set Balance to totals to yes on Options.",
            )
