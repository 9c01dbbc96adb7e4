"""The axes of the accounts: period, sex, cohort and region."""

from dataclasses import dataclass, replace

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL

OUTSIDE, NEWBORN, PERSONS = "Rest of world", "Born in period", "persons"
ALREADY_BORN = "Alive at start"
INFANTS, LIVING = slice(0, 1), slice(1, None)
"""Along the cohorts, those born in the period come before those alive at its start."""

Band = tuple[int, int | None]
EVERY_AGE: Band = (0, None)
FIRST_YEAR = 1000
"""Periods that end before this are numbered, and have no dates."""


@dataclass(frozen=True)
class Axes:
    """The labels along each axis. Cohort 0 is the infants, and cohort n starts in band n − 1."""

    regions: tuple[str, ...]
    sexes: tuple[str, ...]
    bands: tuple[Band, ...]
    """Ages at the start of a period."""
    has_births: bool
    start: int
    length: int
    periods: int

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.sexes), len(self.bands) + 1, len(self.regions)

    @property
    def zones(self) -> tuple[str, ...]:
        """The regions, followed by the rest of the world."""
        return (*self.regions, OUTSIDE)

    @property
    def cohorts(self) -> tuple[str, ...]:
        if self.has_births and not self.has_ages:
            return NEWBORN, ALREADY_BORN
        return (NEWBORN, *map(band_label, self.bands))

    @property
    def has_ages(self) -> bool:
        return self.bands != (EVERY_AGE,)

    @property
    def has_dates(self) -> bool:
        return self.start + self.length >= FIRST_YEAR

    @property
    def years(self) -> int:
        """The length of a period. One without dates is as long as the youngest band, or a year."""
        first, last = self.bands[0]
        return self.length if self.has_dates or last is None else last - first + 1

    @property
    def bands_match_period(self) -> bool:
        """Whether each band's survivors fill exactly the next band a period later."""
        ages = [first for first, _ in self.bands]
        next_ages = [*ages[1:], ages[-1] + self.years]
        return all(
            last is None or last + 1 == next_age == first + self.years
            for (first, last), next_age in zip(self.bands, next_ages, strict=True)
        )

    @property
    def infants_fill_youngest(self) -> bool:
        """Whether a period's surviving infants make up exactly the youngest band at its end."""
        return self.has_births and self.bands[0] == (0, self.years - 1)

    def for_everyone(self) -> "Axes":
        return replace(self, sexes=(PERSONS,), bands=(EVERY_AGE,))

    def period(self, index: int) -> str:
        end = self.start + (index + 1) * self.length
        return f"{end - self.length}-{end % 100:02}" if self.has_dates else str(end)

    def date(self, index: int) -> str:
        """The start of a period."""
        start = self.start + index * self.length
        return str(start) if self.has_dates else f"Start of {start + 1}"

    def describe(self, period: int, sex: int, cohort: int, zone: int | None = None) -> str:
        """The name of a group of people in a message, such as "North (females, aged 0-4)"."""
        detail = []
        if self.sexes[sex] != PERSONS:
            detail.append(f"{self.sexes[sex]}s")
        if cohort == 0 or self.has_ages:
            detail.append("born in the period" if cohort == 0 else f"aged {self.cohorts[cohort]}")
        if self.periods > 1 or period > 0:
            detail.append(f"period {self.period(period)}")
        name = "the accounts" if zone is None else self.zones[zone]
        return f"{name} ({', '.join(detail)})" if detail else name

    def age_on(self, final: Floats) -> Floats:
        """The next period's initial populations: each cohort's survivors move up one band.

        Arrays are by sex, cohort and region. The result is NaN where no cohort supplies a band.
        """
        initial = np.full_like(final, np.nan)
        initial[:, 0] = 0
        if not self.has_ages:
            initial[:, 1] = final.sum(axis=1)
        elif self.bands_match_period:
            initial[:, 2:] = final[:, 1:-1]
            if self.infants_fill_youngest:
                initial[:, 1] = final[:, 0]
            if self.bands[-1][1] is None:
                initial[:, -1] += final[:, -1]
        return initial

    def age_back(self, initial: Floats) -> Floats:
        """The previous period's final populations, undoing `age_on`. NaN where cohorts merged."""
        final = np.full_like(initial, np.nan)
        if not self.has_ages and not self.has_births:
            final[:, 1] = initial[:, 1]
        elif self.has_ages and self.bands_match_period:
            final[:, 1:-1] = initial[:, 2:]
            if self.infants_fill_youngest:
                final[:, 0] = initial[:, 1]
            if self.bands[-1][1] is None:
                final[:, -2] = np.nan
        return final


def band_label(band: Band) -> str:
    first, last = band
    if last is None:
        return f"{first}+" if first else ALL
    return str(first) if first == last else f"{first}-{last}"
