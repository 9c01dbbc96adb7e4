"""Households by tenure and bedrooms, from the census's two totals and a pattern by age of head."""

from itertools import product

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.cell_sets import IndexLists
from popgrp._numerics.ipf import Ipf
from popgrp._official import figures as f
from popgrp._official.scenarios import headship, schedules
from popgrp._official.scenarios.lines import band_labels
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._projection import layouts
from popgrp._workbooks.templates import Form, FormLine

_TENURES = (f.OWNED, f.SOCIAL, f.PRIVATE)
_STARTS = (16, 25, 35, 50, 65, 85)
_TENURE_BY_AGE = np.array(
    [(12, 22, 66), (42, 16, 42), (58, 17, 25), (69, 18, 13), (79, 15, 6), (78, 17, 5)]
)
_BEDROOMS_BY_TENURE = np.array([(4, 21, 46, 29), (29, 35, 32, 4), (21, 39, 30, 10)])
_BEDROOMS_BY_AGE = np.array(
    [
        (1.8, 1.3, 0.6, 0.7),
        (1.3, 1.3, 0.9, 0.5),
        (0.7, 0.9, 1.1, 1.15),
        (0.9, 0.85, 1, 1.2),
        (1.15, 1, 1, 0.9),
        (1.5, 1.3, 0.9, 0.5),
    ]
)
"""A made-up pattern: the young rent small homes, and owners in middle age have the largest."""


def housing_mix(study: Evidence) -> Form | None:
    if not all(group[f.CENSUS_TENURE] and group[f.CENSUS_BEDROOMS] for group in study.groups):
        return None
    lines: list[FormLine] = []
    for group in study.groups:
        shares = _shares(group)
        source = (
            f"A model pattern by age, fitted to {f.credit(group[f.CENSUS_TENURE])} and "
            f"{f.credit(group[f.CENSUS_BEDROOMS])}"
        )
        # Every head must have a share, however young.
        ages = band_labels((0, *_STARTS[1:]))
        lines += [
            {
                "Type": f"{tenure}, {size}",
                "Group": group.name,
                "Age": age,
                "Value": float(shares[a, t, b]),
                "Source": source,
            }
            for (t, tenure), (b, size), (a, age) in product(
                *map(enumerate, (_TENURES, f.BEDROOMS, ages))
            )
        ]
    purpose = (
        "The share of each age's households in each tenure and size of home, as at the census. "
        "It shows what follows if people go on living as they do."
    )
    study.assume(
        "The mix of homes holds the census's tenures and bedrooms for each age of head. Their "
        "ages are a model pattern."
    )
    return Form(layouts.DERIVED, f"{study.title}: Housing mix", {"Rates": lines}, purpose)


def _shares(group: Group) -> Floats:
    """By age of head, tenure and bedrooms."""
    tenures, sizes = (
        np.array([kinds[name][max(kinds[name])].total for name in names])
        for kinds, names in (
            (group.kinds[f.CENSUS_TENURE], _TENURES),
            (group.kinds[f.CENSUS_BEDROOMS], f.BEDROOMS),
        )
    )
    year = max(group[f.CENSUS_TENURE])
    heads = np.add.reduceat(
        headship.heads(group, year, group.people(year)).sum(axis=0), (0, *_STARTS[1:])
    )
    start = _TENURE_BY_AGE[:, :, None] * _BEDROOMS_BY_TENURE * _BEDROOMS_BY_AGE[:, None]
    totals = np.concatenate(
        [schedules.scaled(some, 1.0) for some in (heads + 1e-9, tenures, sizes)]
    )
    cells = np.arange(start.size).reshape(start.shape)
    margins = [one.ravel().tolist() for axis in range(3) for one in np.moveaxis(cells, axis, 0)]
    fit = Ipf(IndexLists.of_sets(margins, start.size))
    fitted = fit(start.reshape(1, -1) / start.sum(), totals[None]).reshape(start.shape)
    return ratio(fitted, fitted.sum(axis=(1, 2), keepdims=True))
