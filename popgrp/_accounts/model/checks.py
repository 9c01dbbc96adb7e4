"""What can go wrong in one period's accounts, each told at the cell most likely to be at fault."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from popgrp._accounts.model.inputs import AccountsInputs, either
from popgrp._accounts.model.table import Accounts, PeriodFigures, staying
from popgrp._numerics.arrays import Flags, Floats
from popgrp._problems import Place, Problems, figure

SLIGHT = 1e-6
"""Fewer people than this come of arithmetic alone."""
_MOST_TOLD = 20


def each(flags: Flags | np.bool_) -> Iterator[tuple[int, ...]]:
    return (tuple(map(int, index)) for index in np.argwhere(flags)[:_MOST_TOLD])


@dataclass(frozen=True)
class PeriodChecks:
    """Arrays here have the axes sex, cohort and region, and their cohorts start at `first`."""

    inputs: AccountsInputs
    period: int
    first: int
    problems: Problems

    def at(self, index: tuple[int, ...]) -> tuple[int, ...]:
        return (self.period, index[0], index[1] + self.first, *index[2:])

    def who(self, index: tuple[int, ...]) -> str:
        return self.inputs.axes.describe(*self.at(index))

    def population_cell(self, index: tuple[int, ...]) -> Place:
        """The nearest thing to the cell of a population, which may itself be worked out."""
        inputs, at = self.inputs, self.at(index)
        sources = (inputs.initial, inputs.middle, inputs.final, inputs.migrants, inputs.deaths)
        places = [source.place(*at) for source in sources]
        places += [source.place(slice(None), *at[1:]) for source in sources]
        return next((place for place in places if place.cell), places[0])

    def complete(self, known: PeriodFigures) -> None:
        inputs, options = self.inputs, self.inputs.options
        sheet = inputs.initial.places[0]
        if options.initial == "given":
            remedy = (
                "Type it under Initial, even if it is 0. For a backcast, choose that on Options."
            )
            if self.period:
                remedy = (
                    "Type it under Initial. It follows from the period before only if the ages "
                    "start "
                    "at 0, each band is as long as a period, and there are births."
                )
            self.needed(known.initial, sheet, "initial population", remedy)
        if options.initial == "from mid-period":
            self.needed(known.middle, sheet, "mid-period population", "Type it under Middle.")
        if options.final == "given":
            remedy = "The options that you chose need one. Type it under Final."
            self.needed(known.final, sheet, "final population", remedy)
        if options.deaths == "given":
            remedy = "Type a Value or a Rate, even if it is 0."
            remedy += " Infants' deaths have the Age 'Born in period'." * (self.first == 0)
            self.needed(either(*known.deaths), inputs.deaths.counts.places[0], "deaths", remedy)
        if options.immigration_base == "total immigrants":
            shared = (known.migrants.rates[..., -1, :] > 0).any(axis=-1)
            for index in each(shared & np.isnan(known.immigrants)):
                self.problems.error(
                    inputs.migrants.rates.place(*self.at(index), -1),
                    "This rate is a share of all immigrants, but their total is not given.",
                    "Add a line from Rest of world to All, with the total under Value.",
                )
        self.problems.raise_if_errors()

    def needed(self, values: Floats, sheet: Place, what: str, remedy: str) -> None:
        for index in each(np.isnan(values)):
            beside = self.population_cell(index)
            place = beside if beside.sheet == sheet.sheet else sheet
            self.problems.error(place, f"{self.who(index)} has no {what}.", remedy)

    def settled(self, moving: Flags) -> None:
        for index in each(moving):
            self.problems.error(
                self.population_cell(index),
                f"The accounts of {self.who(index)} do not settle, however often they are revised.",
                "Look for a rate that is too high, or for deaths or migrants that are far too many "
                "for this population. A rate of 25 per thousand is typed as 0.025.",
            )

    def residuals(self, accounts: Accounts) -> None:
        options, survived = self.inputs.options, staying(accounts.alive)
        if options.counted == "moves":
            self._moves(accounts)
            return
        for index in each(survived < -SLIGHT):
            from_final = options.surviving_stayers == "from final" and self.first > 0
            cause = "More people arrive in" if from_final else "More people leave or die in"
            self.problems.error(
                self.population_cell(index),
                f"{cause} {self.who(index)} than its population allows, so its surviving stayers "
                f"come to {figure(survived[index])}.",
                "Check its population, migrants and deaths, and that From and To are the right "
                "way round.",
            )
        died, emigrants = staying(accounts.dead), accounts.alive[..., :-1, -1]
        for index in each((died < -SLIGHT) & (survived >= -SLIGHT)):
            place = self.inputs.deaths.place(*self.at(index))
            self.problems.error(
                place if place.cell else self.population_cell(index),
                f"The stayers who die in {self.who(index)} come to {figure(died[index])}.",
                "Check its deaths, which include those of migrants, and its populations. If the "
                "region has few deaths, have migrants die at the rate of their destination.",
            )
        for index in each(emigrants < -SLIGHT):
            self.problems.error(
                self.population_cell(index),
                f"The emigrants of {self.who(index)} work out at {figure(emigrants[index])}.",
                "Its final population is too high for its initial population, deaths and other "
                "migrants. Check those, or type its emigrants.",
            )

    def _moves(self, accounts: Accounts) -> None:
        final, residual = accounts.final, staying(accounts.alive)
        for index in each(final < -SLIGHT):
            self.problems.error(
                self.population_cell(index),
                f"The final population of {self.who(index)} comes to {figure(final[index])}.",
                "Check its population, moves and deaths.",
            )
        report = self.problems.error if self.inputs.options.balance else self.problems.warn
        for index in each((residual < -SLIGHT) & (final >= -SLIGHT)):
            report(
                self.population_cell(index),
                f"The residual of {self.who(index)} is {figure(residual[index])}: its moves out "
                "and deaths are more than its initial population.",
                "That is possible only if many who arrive soon leave, and such accounts cannot be "
                "balanced. Check its moves.",
            )

    def agrees(self, what: str, stated: Floats, reached: Floats) -> None:
        """More figures were given than the accounts need, and nothing has reconciled them."""
        typed = {"initial": self.inputs.initial, "final": self.inputs.final}
        for index in each(np.abs(stated - reached) > 0.5):
            place = typed.get(what.split()[0], self.inputs.deaths).place(*self.at(index))
            self.problems.warn(
                place if place.cell else self.population_cell(index),
                f"For the {what} of {self.who(index)}, the accounts come to "
                f"{figure(reached[index])} and not the {figure(stated[index])} given.",
                "To meet every figure, set Balance to totals to yes on Options.",
            )
