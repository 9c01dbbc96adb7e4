"""A scenario in which young adults head households as often as they once did."""

import numpy as np

from popgrp._numerics.arrays import ratio
from popgrp._official import figures as f
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.headship import has_headship, overall_rates
from popgrp._official.scenarios.lines import band_labels
from popgrp._official.scenarios.study import Evidence
from popgrp._workbooks.templates import FormLine

_RECOVERING = range(16, 45)


def recovery_factors(study: Evidence, to_year: int, by_year: int) -> list[FormLine]:
    """Factors that bring young adults' rates back to an earlier year's, and lower none."""
    lines: list[FormLine] = []
    for group in study.groups:
        if has_headship(group) and to_year in next(iter(group.kinds[f.HEADSHIP].values())):
            then, source = (
                overall_rates(group, to_year),
                f"The published rates of {to_year}, over those projected",
            )
            later = {
                y: overall_rates(group, y).cells for y in {by_year, max(by_year, study.last_year)}
            }
            bands = {
                age: {
                    y: float(ratio(then.cells[:, at].sum(), r[:, at].sum(), 1.0))
                    for y, r in later.items()
                }
                for at, age in enumerate(band_labels(then.starts))
                if then.starts[at] + 1 in _RECOVERING
            }
        else:
            source = schedules.FALL_SOURCE
            bands = {
                age: {by_year: float(np.interp(to_year, (2001, 2011), (rise, 1.0)))}
                for age, rise in schedules.HEADSHIP_OF_2001.items()
            }
        lines += [
            {
                "Input": "Households",
                "Group": group.name,
                "Age": age,
                study.latest_year: 1,
                **{y: round(max(v, 1.0), 4) for y, v in sorted(by.items())},
                "Source": source,
            }
            for age, by in bands.items()
            if max(by.values()) > 1
        ]
    return lines
