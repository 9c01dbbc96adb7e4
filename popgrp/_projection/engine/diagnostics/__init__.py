"""Problems found by reading a finished year. Nothing here changes a figure."""

from popgrp._projection.engine.diagnostics import components, constraints
from popgrp._projection.engine.diagnostics.checks import check_balance
from popgrp._projection.engine.diagnostics.log import YearLog
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.stages import ProjectedYear, Year
from popgrp._projection.engine.steady import Planner


def diagnose(model: Model, year: Year, planner: Planner) -> YearLog:
    """Every fallback, cap and miss of a year, in the order of its steps."""
    log = YearLog(year.state.year)
    if isinstance(year, ProjectedYear):
        for span, gap in planner.gaps.get(log.year, ()):
            constraints.report_steady_gap(model.scenario.estimates, span, gap, log)
        constraints.report_narrow_bands(year.inputs, log)
        components.report_components(year, log)
        constraints.report_migration(year, log)
    components.report_derived_counts(year, log)
    if isinstance(year, ProjectedYear):
        for rescaling in year.rescalings:
            constraints.report_rescaling(rescaling, log)
        for adjustment in year.second_pass.final.adjustments:
            constraints.report_adjustment(adjustment, year.inputs, log)
        if not log.errors:
            check_balance(year, log)
    return log
