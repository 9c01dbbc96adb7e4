"""The settings on the Options sheet, each under the name of the option that it sets."""

from popgrp._accounts.model.closures import CLOSURES
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.schema import LayoutColumn

MOST_PERIODS = 300


def _choice(name: str, help: str, *choices: str) -> LayoutColumn:
    """The first choice is the default."""
    return LayoutColumn(name, "choice", f"{help} The default is '{choices[0]}'.", choices)


def _carry(what: str, *choices: str) -> LayoutColumn:
    help = f"What a period takes from the one before, where its {what} are not typed."
    return _choice(f"Carry {what} as", help, *choices or ("rates", "counts"))


_AT_RISK = ("multiregional", "initial", "average")
SETTINGS: dict[str, LayoutColumn] = {
    "name": LayoutColumn("Name", "text", "Shown on every result."),
    "counted": _choice(
        "Accounts of",
        "'people' if a census asked where each lived before. 'moves' if a register counted every "
        "move.",
        "people",
        "moves",
    ),
    "initial": _choice(
        "Initial population",
        "'given' is typed, or follows from the period before. 'backcast' works it out from Final, "
        "and 'from mid-period' works it out from Middle.",
        "given",
        "backcast",
        "from mid-period",
    ),
    "interpolate": _choice(
        "Interpolate populations",
        "'yes' fills Initial and Final from Middle, by age group. The first and last periods then "
        "give only Middle.",
        "no",
        "yes",
    ),
    "final": _choice(
        "Final population", "'given' takes it from Final on Population.", "worked out", "given"
    ),
    "surviving_stayers": _choice(
        "Surviving stayers",
        "'from initial' takes away those who leave or die. 'from final' takes away those who "
        "arrive.",
        "from initial",
        "from final",
    ),
    "dying_stayers": _choice(
        "Stayers who die",
        "'from deaths' takes away the migrants who die. 'from initial' takes away everyone else. "
        "'from death rate' applies the region's rate.",
        "from deaths",
        "from initial",
        "from death rate",
    ),
    "deaths": _choice(
        "Deaths", "'worked out' finds them from Initial and Final.", "given", "worked out"
    ),
    "emigrants": _choice(
        "Emigrants", "'worked out' finds them from Initial and Final.", "given", "worked out"
    ),
    "at_risk": _choice(
        "At risk of dying",
        "The population that death rates apply to. 'multiregional' counts each person for their "
        "time in the region.",
        *_AT_RISK,
    ),
    "migrants_die_at": _choice(
        "Migrants die at rate of",
        "Whose death rate internal migrants take. 'both' is the mean of the two.",
        "destination",
        "origin",
        "both",
    ),
    "immigration_base": _choice(
        "Immigration rates apply to",
        "The destination's initial or final population, or all immigrants, alive or dead.",
        "initial",
        "final",
        "total immigrants",
    ),
    "parents": _choice(
        "Fertility rates apply to",
        "Where there are two sexes. With 'each sex', men have the boys and women the girls.",
        "women",
        "persons",
        "each sex",
    ),
    "parents_at_risk": _choice(
        "At risk of giving birth", "The population that fertility rates apply to.", *_AT_RISK
    ),
    "extra_periods": NumberColumn(
        "Extra periods",
        "number",
        "How many more periods of accounts to make, after the last that has figures.",
        most=MOST_PERIODS,
    ),
    "carry_internal": _carry("internal migrants"),
    "carry_emigrants": _carry("emigrants"),
    "carry_immigrants": _carry("immigrants", "counts", "rates"),
    "carry_deaths": _carry("deaths"),
    "carry_births": _carry("births"),
    "balance": _choice(
        "Balance to totals",
        "'yes' scales the accounts to every known total, and is implied once Totals is filled in.",
        "no",
        "yes",
    ),
    "difference": _choice(
        "Put the difference on",
        "The least reliable totals, which give way if rows and columns do not add up to the same.",
        "nothing",
        "emigrants",
        "initial populations",
    ),
    "stop": _choice(
        "Stop balancing on",
        "'totals met' is exact. The others stop once a round changes less than the tolerance.",
        "totals met",
        "change in factors",
        "relative change in cells",
        "change in cells",
    ),
    "tolerance": NumberColumn(
        "Balancing tolerance",
        "number",
        "By default 0.01 people for change in cells, and otherwise one in a thousand million.",
        above_least=True,
    ),
    "projected_periods": NumberColumn(
        "Periods to project",
        "number",
        "How far to project from the last period's accounts. Blank means no projection.",
        most=MOST_PERIODS,
    ),
    "closure": _choice(
        "Closure",
        "How migrants are projected, in the order internal/emigrants/immigrants. closures.xlsx "
        "explains and compares them all.",
        *CLOSURES,
    ),
    "projected_stayers": _choice(
        "Projected stayers",
        "'residual' is the survivors who do not migrate. 'own rate' keeps their rate in the "
        "accounts.",
        "residual",
        "own rate",
    ),
    "projected_parents": _choice(
        "Projected parents",
        "The mean over a period of the same cohort or the same age group, or the initial "
        "population, as in a growth matrix.",
        "same cohort",
        "same age group",
        "initial",
    ),
    "long_run_fertility": NumberColumn(
        "Long-run fertility",
        "number",
        "Children per woman in all regions together. Each region keeps its ratio to that.",
        most=15,
    ),
    "periods_to_long_run": NumberColumn(
        "Periods to long-run fertility",
        "number",
        "How many periods it takes to get there, in a straight line. Blank means 2.",
        least=1,
        most=MOST_PERIODS,
    ),
}
