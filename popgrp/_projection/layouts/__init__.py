"""Every sheet of a scenario and its inputs, declared once.

The reader, its checks, the templates and the reference page are all driven from here.
"""

from popgrp._projection.layouts.components import (
    FERTILITY,
    FLOW,
    FLOWS,
    MORTALITY,
    MOVES,
    POPULATION,
)
from popgrp._projection.layouts.constraints import BOUNDARIES, CONSTRAINTS, TRAJECTORY
from popgrp._projection.layouts.forecasts import (
    AFFORDABLE,
    DERIVED,
    FORECASTS,
    HOUSEHOLDS,
    LABOUR_FORCE,
)
from popgrp._projection.layouts.scenario import (
    APPLIES_TO,
    CHANGED_TARGETS,
    LAPSE,
    MATCH_HOUSEHOLDS,
    MIGRATION_TOTALS,
    OFFICIAL,
    OFFICIAL_INPUT,
    REPORT_JOBS,
    SCENARIO,
    SETTINGS,
    USE_TOTALS,
)

__all__ = [
    "AFFORDABLE",
    "APPLIES_TO",
    "BOOKS",
    "BOUNDARIES",
    "CHANGED_TARGETS",
    "CONSTRAINTS",
    "DERIVED",
    "FERTILITY",
    "FLOW",
    "FLOWS",
    "FORECASTS",
    "HOUSEHOLDS",
    "LABOUR_FORCE",
    "LAPSE",
    "MATCH_HOUSEHOLDS",
    "MIGRATION_TOTALS",
    "MORTALITY",
    "MOVES",
    "OFFICIAL",
    "OFFICIAL_INPUT",
    "POPULATION",
    "REPORT_JOBS",
    "SCENARIO",
    "SETTINGS",
    "TRAJECTORY",
    "USE_TOTALS",
]

BOOKS = (
    SCENARIO,
    POPULATION,
    FERTILITY,
    MORTALITY,
    FLOW,
    MOVES,
    *FORECASTS.values(),
    DERIVED,
    AFFORDABLE,
    CONSTRAINTS,
    TRAJECTORY,
)
