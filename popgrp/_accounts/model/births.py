"""Births, and the migration of infants where no census has counted it (Rees 1981, 3.16)."""

import numpy as np

from popgrp._accounts.model.axes import PERSONS, Axes
from popgrp._accounts.model.options import AccountsOptions
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import FEMALE

USUAL_SEX_RATIO = 105.0


def parents(people: Floats, options: AccountsOptions) -> Floats:
    """The people to whom fertility rates apply, by the child's sex, cohort and region."""
    if len(people) == 1 or options.parents == "each sex":
        return people
    fertile = people[FEMALE] if options.parents == "women" else people.sum(axis=0)
    return np.stack((fertile, fertile))


def sex_shares(boys_per_100_girls: Floats, axes: Axes) -> Floats:
    """Each sex's share of births, by sex, cohort (of length 1) and region."""
    boys = boys_per_100_girls / (100 + boys_per_100_girls)
    shares = {"male": boys, "female": 1 - boys, PERSONS: np.ones_like(boys)}
    return np.stack([shares[sex] for sex in axes.sexes])[:, None]


def infant_migrants(births: Floats, parents_rates: Floats, youngest_immigrants: Floats) -> Floats:
    """Surviving infant migrants, by sex, cohort (of length 1), origin and destination.

    from a region = ½ × sum over cohorts of (births × the parents' migration rate)    (3.20)
    from abroad   = ½ × immigrants of the youngest band                              (3.31)
    """
    from_regions = np.einsum("sci,scij->sij", births, parents_rates[..., :-1, :])
    return 0.5 * np.concatenate((from_regions, youngest_immigrants[:, None]), axis=1)[:, None]
