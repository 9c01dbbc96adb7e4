"""Population projections, driven from Excel workbooks.

The names in `__all__` are the whole public API. Every module of the package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from popgrp._problems import Cancelled, InputError, Problem
from popgrp._version import __version__

if TYPE_CHECKING:
    from popgrp._accounts.api import PopulationAccounts, build_accounts
    from popgrp._accounts.task import run_accounts
    from popgrp._input_output.api import InputOutput, input_output
    from popgrp._input_output.task import run_input_output
    from popgrp._interaction.api import SpatialInteraction, spatial_interaction
    from popgrp._interaction.task import run_spatial_interaction
    from popgrp._projection.api.projection import Projection, project
    from popgrp._projection.api.scenario import Scenario, check, load_scenario
    from popgrp._projection.tasks.compare import compare
    from popgrp._projection.tasks.run import run, write_reports
    from popgrp._uncertainty.api import Sensitivity, Simulation, sensitivity, simulate
    from popgrp._uncertainty.task import write_sensitivity, write_simulation

__all__ = [
    "Cancelled",
    "InputError",
    "InputOutput",
    "PopulationAccounts",
    "Problem",
    "Projection",
    "Scenario",
    "Sensitivity",
    "Simulation",
    "SpatialInteraction",
    "__version__",
    "build_accounts",
    "check",
    "compare",
    "input_output",
    "load_scenario",
    "project",
    "run",
    "run_accounts",
    "run_input_output",
    "run_spatial_interaction",
    "sensitivity",
    "simulate",
    "spatial_interaction",
    "write_reports",
    "write_sensitivity",
    "write_simulation",
]

# Loaded on first use, so that `popgrp --help` does not wait for numpy.
_HOMES = {
    "Projection": "_projection.api.projection",
    "project": "_projection.api.projection",
    "Scenario": "_projection.api.scenario",
    "check": "_projection.api.scenario",
    "load_scenario": "_projection.api.scenario",
    "run": "_projection.tasks.run",
    "write_reports": "_projection.tasks.run",
    "build_accounts": "_accounts.api",
    "PopulationAccounts": "_accounts.api",
    "run_accounts": "_accounts.task",
    "spatial_interaction": "_interaction.api",
    "SpatialInteraction": "_interaction.api",
    "run_spatial_interaction": "_interaction.task",
    "input_output": "_input_output.api",
    "InputOutput": "_input_output.api",
    "run_input_output": "_input_output.task",
    "compare": "_projection.tasks.compare",
    "simulate": "_uncertainty.api",
    "Simulation": "_uncertainty.api",
    "sensitivity": "_uncertainty.api",
    "Sensitivity": "_uncertainty.api",
    "write_simulation": "_uncertainty.task",
    "write_sensitivity": "_uncertainty.task",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'popgrp' has no attribute '{name}'")
        return getattr(import_module(f"popgrp.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
