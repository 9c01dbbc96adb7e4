"""The rules of the review. Warnings are listed in this order, and so is the table in the docs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from popgrp._numerics.arrays import Flags, Floats, greatest, least
from popgrp._problems import Place, Problems, figure
from popgrp._projection.engine import measures

REAL_AGES = 60
"""A lower top age belongs to a teaching model, whose ages need not be human ones."""


class Rule(NamedTuple):
    subject: str
    reason: str
    least: float = -math.inf
    most: float = math.inf

    def is_broken(self, values: ArrayLike) -> Flags:
        return np.asarray(np.less(values, self.least) | np.greater(values, self.most))

    def holds_for(self, values: Floats) -> bool:
        """A quick test that no figure breaks it. False too if any is NaN."""
        is_enough = self.least == -math.inf or self.least <= least(values)
        return is_enough and greatest(values) <= self.most

    @property
    def bounds(self) -> str:
        if math.isinf(self.least):
            return "" if math.isinf(self.most) else f"at most {figure(self.most)}"
        if math.isinf(self.most):
            return f"at least {figure(self.least)}"
        return f"{figure(self.least)} to {figure(self.most)}"

    def warn(self, problems: Problems, place: Place, cause: str, remedy: str) -> None:
        usual = f"It is usually {self.bounds}. " if self.bounds else ""
        problems.warn(place, cause, usual + remedy, rank=RULES.index(self) - len(RULES))


WRONG_WORKBOOK = Rule(
    "A workbook whose name, title or other use shows that it is for another input",
    "Flows and forecasts share their sheets, so the wrong one reads without fault",
)
TOTAL_AMONG_PARTS = Rule(
    "A site, type, Group or band that equals the sum of its neighbours, within 0.5%",
    "These lines are added up, so a total counts everything twice",
)
MOTHERS = Rule("The age of a mother", "Fewer than 1 birth in 10,000 lies outside it", 10, 59)
HEADS = Rule("The age of a household's head", "Children do not head households", least=15)
WORKERS = Rule("The age of a worker", "Younger children are not in the labour force", least=14)
OLD_HEADS = Rule(
    "The share of people aged 75 to 84 who head a household",
    "Most live alone or in a couple, so it is over a half",
    least=0.2,
)
OLD_WORKERS = Rule(
    "The share of people aged 85 and over who work", "Nearly all have retired", most=0.68
)
TERMS = {
    measures.VACANT: Rule(
        "The share of homes that are vacant",
        "About 0.03 is usual, and central London reaches 0.27",
        0.001,
        0.29,
    ),
    measures.SECOND_HOMES: Rule(
        "The share that are second homes", "Holiday districts reach about 0.1", most=0.18
    ),
    measures.PER_DWELLING: Rule(
        "Households per dwelling",
        "Few dwellings are shared. The ratio may also stand for empty homes",
        0.65,
        1.05,
    ),
    measures.UNEMPLOYMENT: Rule(
        "The share of the labour force that is unemployed",
        "The worst wards in a recession reach a quarter",
        0.001,
        0.3,
    ),
    measures.COMMUTING: Rule(
        "The commuting ratio",
        "Only city centres and dormitory villages lie outside it",
        0.2,
        4.0,
    ),
    measures.DOUBLE_JOBBING: Rule(
        "The share of jobs that are second jobs", "About 0.04 is usual", most=0.2
    ),
}
CONVERSIONS = {
    measures.HOUSEHOLDS: Rule(
        "Households for each dwelling, with all the conversions together",
        "Every household needs a home, and most homes have a household",
        0.65,
        1.05,
    ),
    measures.LABOUR_FORCE: Rule(
        "The labour force for each job, with all the conversions together",
        "As for the commuting ratio",
        0.2,
        4.5,
    ),
}
HOUSEHOLD_SIZE = Rule(
    "People for each household", "The UK's districts lie between 1.6 and 3.2", 1.3, 4.5
)
RATE_PER_PERSON = Rule(
    "A person's headship or activity rates, added over types",
    "Nobody heads two households, or is two workers",
    most=1.0,
)
FERTILITY = Rule("The total fertility rate", "No country has been outside it for long", 0.5, 8.0)
LIFE_EXPECTANCY = Rule("Life expectancy at birth", "Likewise", 35.0, 100.0)
BOYS = Rule("Boys born for every 100 girls", "About 105 is usual everywhere", 80.0, 130.0)
SEX_RATIO = Rule(
    "Males for every 100 females, outside the special population",
    "The UK's districts lie between 88 and 125",
    65.0,
    150.0,
)
OLD_SEX_RATIO = Rule(
    "Men for every 100 women, at 85 and over",
    "Women live longer, so about 60 is usual",
    most=130.0,
)
LUMP = Rule(
    "One age or five-year band, as a multiple of those on both sides",
    "Baby booms are far smaller. Ages 16 to 24 are allowed twice as much, for students",
    0.3,
    3.3,
)
ODD_RATE = Rule(
    "One age's birth or death rate, as a multiple of those on both sides",
    "These rates change smoothly with age",
    0.2,
    5.0,
)
ODD_YEAR = Rule(
    "One year's count, as a multiple of the years on both sides",
    "Even the pandemic changed no flow so much",
    0.2,
    5.0,
)
VITAL_STEP = Rule(
    "Births or deaths in the first projected year, as a multiple of the nearest of the last five",
    "They change by a few per cent a year. Factors and chance are allowed for",
    0.8,
    1.25,
)
FLOW_STEP = Rule(
    "Migrants in the first projected year, likewise",
    "Migration varies more. Targets are allowed for too",
    0.6,
    1.6,
)
NET_STEP = Rule(
    "The step in net migration after the last estimate, for every 100 residents",
    "Few districts gain or lose 2 in 100 in a year",
    -2.0,
    2.0,
)
MIGRANTS = Rule("A flow's migrants for each resident", "Student wards reach about 0.4", most=0.5)
GROWTH = Rule(
    "The people whom one year's target adds, for each resident of a Group of over 20,000",
    "The fastest districts grow by 0.04 in a year",
    most=0.1,
)
RESCALING = Rule(
    "The factor by which counts or constraints multiply a component's rates",
    "Beyond it, the rates and the counts describe different places",
    0.5,
    2.0,
)
DRIFT = Rule(
    "The factor on headship or activity rates by the last year, where constraints undo targets",
    "Beyond it, the homes or jobs have not brought the people who would fill them",
    0.97,
    1.03,
)

RULES = (
    *(WRONG_WORKBOOK, TOTAL_AMONG_PARTS, MOTHERS, HEADS, WORKERS, OLD_HEADS, OLD_WORKERS),
    *(*TERMS.values(), *CONVERSIONS.values(), ODD_RATE, ODD_YEAR, LUMP, HOUSEHOLD_SIZE),
    *(RATE_PER_PERSON, FERTILITY, LIFE_EXPECTANCY, BOYS, SEX_RATIO, OLD_SEX_RATIO, GROWTH),
    *(VITAL_STEP, FLOW_STEP, NET_STEP, MIGRANTS, RESCALING, DRIFT),
)
