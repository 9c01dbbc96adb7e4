"""Review the base population, while the address of each of its cells is at hand."""

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._problems import Problems, figure
from popgrp._projection.engine import schedules
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.review import ages, rules
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.totals import totals_among


def review_base(scenario: ScenarioInputs, base: BasePopulation, problems: Problems) -> None:
    assert base.addresses is not None
    people, dimensions, place = scenario.base, scenario.dimensions, base.addresses.place
    sizes = people.sum(axis=(1, 2))
    for group in _totals(people.reshape(len(people), -1)):
        rules.TOTAL_AMONG_PARTS.warn(
            problems,
            place(group, 0, 0),
            f"'{dimensions.groups[group]}', with {figure(sizes[group])} people, is the sum of "
            "other Groups, so the results for all Groups count those people twice.",
            "If it is their total, name it under Within beside each of them on Groups.",
        )
    if dimensions.top_age >= rules.REAL_AGES:
        special = schedules.quantities(scenario.special, scenario.base_year, sizes)
        subject = np.maximum(people - special, 0.0), dimensions, "In the base,", place, problems
        ages.report_lumps(*subject, np.zeros(people.shape, np.bool_))
        ages.report_sexes(*subject, np.zeros(len(people), np.bool_))


def _totals(people: Floats) -> set[int]:
    """The Groups that are the sum of those beside them, or of all the others."""
    sizes = people.sum(axis=1)
    largest = int(sizes.argmax())
    gap = np.abs(2 * people[largest] - people.sum(axis=0)).sum()
    of_all = {largest} if np.count_nonzero(sizes) > 2 and gap < 0.005 * sizes[largest] else set()
    return of_all | {group for group, _ in totals_among(people, agreement=1e-4)}
