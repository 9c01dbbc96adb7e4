"""The faults of a scenario that can be found without projecting it."""

from collections.abc import Callable, Hashable

from popgrp._problems import Problems
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.review import typed
from popgrp._projection.engine.validation import affordable, components, derived, overlaps, targets


def validate(model: Model, last_year: int, problems: Problems) -> None:
    years = range(model.scenario.base_year + 1, last_year + 1)

    def once(check: Callable[[Model, range, Problems], None], *changing: Hashable) -> None:
        """A scenario that is varied keeps what was found in the sheets that it shares."""

        def find() -> Problems:
            check(model, years, found := Problems())
            return found

        problems.extend(model.cached(check.__module__, (years, *changing), find))

    once(overlaps.validate)
    once(components.validate)
    once(derived.validate, *model.targets)
    derived.undone_factors(model, problems)
    targets.validate(model, years, problems)
    affordable.validate(model, years, problems)
    if not problems.errors:
        once(typed.validate)
        for rows in model.factors.values():
            typed.inherited_factors(rows, years, problems)
