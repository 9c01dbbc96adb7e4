"""The county's UK migrants, split into those who move between its districts and the rest."""

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._projection import layouts
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.example import plans
from popgrp._projection.example.county import DISTRICTS, MILLHAVEN, PAST, RATES, County
from popgrp._projection.example.lines import AGE_LABELS, lines, summed
from popgrp._workbooks.templates import Form, FormLine

_BY_AGE = model_schedules.migration(0.04, 0.12, 0.013)
_BY_PAIR = np.array([[0, 0.26, 0.09], [0.16, 0, 0.06], [0.14, 0.12, 0]])
"""The factor on the rates by age, by origin and destination district."""
_HOMES = 800


def workbooks(county: County) -> dict[str, Form]:
    rates, leavers = _BY_PAIR[..., None] * _BY_AGE, summed(county.events["UK out"], PAST, axis=1)
    arrivals = summed(county.events["UK in"], PAST, axis=1)
    moved = {year: (leavers[year] / RATES["UK out"])[:, None] * rates for year in PAST}
    arrived = {year: arrivals[year] - moved[year].sum(axis=0) for year in PAST}
    left = {year: leavers[year] - moved[year].sum(axis=1) for year in PAST}

    def between(pairs: list[FormLine]) -> list[FormLine]:
        return [line for line in pairs if line["From"] != line["To"]]

    moves = {
        "Rates": lines(_BY_AGE, 4, Age=AGE_LABELS),
        "Differentials": between(lines(_BY_PAIR, 2, From=DISTRICTS, To=DISTRICTS)),
        "Counts": between(lines(summed(moved, PAST, axis=2), From=DISTRICTS, To=DISTRICTS)),
    }
    from_outside = {
        "Profile": lines(np.mean([*arrived.values()], axis=0), 1, Group=DISTRICTS, Age=AGE_LABELS),
        "Counts": lines(summed(arrived, PAST, axis=1), Group=DISTRICTS),
    }
    to_outside = {
        "Rates": lines(RATES["UK out"] - rates.sum(axis=1), 4, Group=DISTRICTS, Age=AGE_LABELS),
        "Counts": lines(summed(left, PAST, axis=1), Group=DISTRICTS),
    }
    return {
        "moves/moves": Form(
            layouts.MOVES,
            "Moves between Wyndshire's districts",
            moves,
            "One pattern by age, a differential for each pair, and made-up counts to 2025.",
        ),
        "moves/uk-in": Form(
            layouts.FLOW,
            "Arrivals from the UK beyond Wyndshire",
            from_outside,
            "The county's UK in, less the moves between districts. Profile gives the ages.",
        ),
        "moves/uk-out": Form(
            layouts.FLOW,
            "Departures to the UK beyond Wyndshire",
            to_outside,
            "The county's UK out, less the moves between districts.",
        ),
        "moves/housing": plans.targets_workbook(
            "Millhaven builds more",
            "A made-up housing figure for Millhaven alone. The other districts have no target.",
            plans.yearly_targets(DWELLINGS, {MILLHAVEN: _HOMES}),
        ),
    }
