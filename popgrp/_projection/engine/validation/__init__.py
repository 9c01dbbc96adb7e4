"""The faults of a scenario that can be found without projecting it."""

from popgrp._problems import Problems
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.review import typed
from popgrp._projection.engine.validation import affordable, components, derived, overlaps, targets


def validate(model: Model, last_year: int, problems: Problems) -> None:
    years = range(model.scenario.base_year + 1, last_year + 1)
    for module in (overlaps, components, derived, targets, affordable):
        module.validate(model, years, problems)
    if not problems.errors:
        typed.validate(model, years, problems)
