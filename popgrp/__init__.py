"""Population projections, driven from Excel workbooks.

The names in `__all__` are the whole public API. Every module of the package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from popgrp._problems import Cancelled, InputError, Problem
from popgrp._version import __version__

if TYPE_CHECKING:
    from popgrp._accounts.task import PopulationAccounts, build_accounts, run_accounts
    from popgrp._evaluation.task import Evaluated, evaluate
    from popgrp._input_output.task import InputOutput, input_output, run_input_output
    from popgrp._interaction.task import (
        SpatialInteraction,
        run_spatial_interaction,
        spatial_interaction,
    )
    from popgrp._official.task import Imported, import_files
    from popgrp._projection.tasks.check import check
    from popgrp._projection.tasks.compare import compare
    from popgrp._projection.tasks.projection import Projection, project
    from popgrp._projection.tasks.run import run, write_reports
    from popgrp._projection.tasks.scenario import Scenario, load_scenario
    from popgrp._schools.task import SchoolPlaces, run_school_places, school_places
    from popgrp._uncertainty.tasks.sensitivity import Sensitivity, sensitivity, write_sensitivity
    from popgrp._uncertainty.tasks.simulate import Simulation, simulate, write_simulation

__all__ = [
    "Cancelled",
    "Evaluated",
    "Imported",
    "InputError",
    "InputOutput",
    "PopulationAccounts",
    "Problem",
    "Projection",
    "Scenario",
    "SchoolPlaces",
    "Sensitivity",
    "Simulation",
    "SpatialInteraction",
    "__version__",
    "build_accounts",
    "check",
    "compare",
    "evaluate",
    "import_files",
    "input_output",
    "load_scenario",
    "project",
    "run",
    "run_accounts",
    "run_input_output",
    "run_school_places",
    "run_spatial_interaction",
    "school_places",
    "sensitivity",
    "simulate",
    "spatial_interaction",
    "write_reports",
    "write_sensitivity",
    "write_simulation",
]

# Loaded on first use, so that `popgrp --help` does not wait for numpy.
_HOMES = {
    "_accounts.task": ["PopulationAccounts", "build_accounts", "run_accounts"],
    "_evaluation.task": ["Evaluated", "evaluate"],
    "_input_output.task": ["InputOutput", "input_output", "run_input_output"],
    "_interaction.task": ["SpatialInteraction", "run_spatial_interaction", "spatial_interaction"],
    "_official.task": ["Imported", "import_files"],
    "_projection.tasks.check": ["check"],
    "_projection.tasks.compare": ["compare"],
    "_projection.tasks.projection": ["Projection", "project"],
    "_projection.tasks.run": ["run", "write_reports"],
    "_projection.tasks.scenario": ["Scenario", "load_scenario"],
    "_schools.task": ["SchoolPlaces", "run_school_places", "school_places"],
    "_uncertainty.tasks.sensitivity": ["Sensitivity", "sensitivity", "write_sensitivity"],
    "_uncertainty.tasks.simulate": ["Simulation", "simulate", "write_simulation"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"popgrp.{module}"), name)
        raise AttributeError(f"module 'popgrp' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
