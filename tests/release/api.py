"""Describe the Python API: its names, their parameters, and what they give."""

import inspect
from numbers import Integral, Real
from pathlib import Path

import numpy
import pandas
from pandas.api.types import is_numeric_dtype

import popgrp

_LABELS = {"sex", "component", "measure", "kind"}
"""Columns whose words programs filter by."""
_PLAIN_KINDS = (bool, Integral, Real, str, Path, tuple, list, numpy.ndarray)
_CALLS = {
    "Scenario": {
        "with_name": ["Other"],
        "with_last_year": [2023],
        "with_factor": ["Fertility", {2022: 1.0, 2024: 0.9}],
        "with_target": ["Dwellings", 50],
    },
    "Projection": {"summary": [], "population": [], "components": [], "constraints": []},
    "Simulation": {"percentiles": [], "runs": [], "chance_of_exceeding": [20_000]},
    "Sensitivity": {"outcomes": []},
    "PopulationAccounts": {
        "accounts": [],
        "components": [],
        "births": [],
        "projection": [],
        "closures": [],
        "specifications": [],
    },
    "SpatialInteraction": {"flows": [], "totals": [], "fit": []},
    "InputOutput": {"effects": [], "multipliers": [], "target": []},
}
"""The methods that are called to see what they give, with their arguments."""


def describe_api(folder):
    """`folder` holds a copy of the inputs."""
    names = {name: _public(getattr(popgrp, name)) for name in popgrp.__all__}
    results = _results(folder)
    for name, result in results.items():
        names[name]["gives"] = _kind(result)
    objects = _objects(results)
    members = {name: _members(thing) for name, thing in objects.items()}
    for name, thing in objects.items():
        for method, arguments in _CALLS.get(name, {}).items():
            members[name][method]["gives"] = _kind(getattr(thing, method)(*arguments))
    # Only the accounts that have estimates can be calibrated.
    calibration = results["run_accounts"].calibration()
    members["PopulationAccounts"]["calibration"]["gives"] = _kind(calibration)
    return {"names": names, "members": members}


def describe_table(table):
    description = {"columns": list(table.columns)}
    description["numbers"] = [name for name in table if is_numeric_dtype(table[name])]
    for name in sorted(_LABELS.intersection(table.columns)):
        description[f"each {name}"] = sorted(set(table[name].dropna()))
    return description


def _results(folder):
    """What each public function gives."""
    town, models, out = folder / "town", folder / "models", folder / "results"
    scenario = popgrp.load_scenario(town / "scenario")
    simulation, study = popgrp.simulate(scenario, 10), popgrp.sensitivity(scenario)
    everything = folder / "format1" / "scenario.xlsx"
    return {
        "load_scenario": scenario,
        "check": popgrp.check(everything),
        "project": popgrp.project(popgrp.load_scenario(everything)),
        "run": popgrp.run(town / "scenario", out / "run"),
        "write_reports": popgrp.write_reports(popgrp.project(scenario), out / "reports"),
        "compare": popgrp.compare([town / "scenario", town / "fewer-births"], out / "both.xlsx"),
        "simulate": simulation,
        "write_simulation": popgrp.write_simulation(simulation, out / "simulation"),
        "sensitivity": study,
        "write_sensitivity": popgrp.write_sensitivity(study, out / "sensitivity"),
        "build_accounts": popgrp.build_accounts(models / "accounts.xlsx"),
        "run_accounts": popgrp.run_accounts(models / "calibration.xlsx", out / "accounts"),
        "spatial_interaction": popgrp.spatial_interaction(models / "interaction.xlsx"),
        "run_spatial_interaction": popgrp.run_spatial_interaction(models / "interaction.xlsx", out),
        "input_output": popgrp.input_output(models / "input-output.xlsx"),
        "run_input_output": popgrp.run_input_output(models / "input-output.xlsx", out),
    }


def _objects(results):
    """One object of each class that has public members."""
    problem = results["check"][0]
    return {
        "Scenario": results["load_scenario"],
        "Projection": results["project"],
        "Simulation": results["simulate"],
        "Sensitivity": results["sensitivity"],
        "PopulationAccounts": results["build_accounts"],
        "SpatialInteraction": results["spatial_interaction"],
        "InputOutput": results["input_output"],
        "InputError": popgrp.InputError([problem]),
        "Problem": problem,
        "Problem.place": problem.place,
    }


def _public(thing):
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing)} if callable(thing) else _kind(thing)
    description = {"is": "class"}
    if issubclass(thing, BaseException):
        bases = [base for base in thing.__mro__[1:] if issubclass(base, BaseException)]
        description["caught as"] = [base.__name__ for base in bases]
    # The other classes are made by functions, from objects that are private.
    if thing in (popgrp.Problem, popgrp.InputError):
        description["parameters"] = _parameters(thing)
    return description


def _parameters(function):
    described = {}
    for position, parameter in enumerate(inspect.signature(function).parameters.values(), 1):
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        entry = described[parameter.name] = {}
        if parameter.kind != parameter.KEYWORD_ONLY:
            entry["position"] = position
        if parameter.kind != parameter.POSITIONAL_ONLY:
            entry["by name"] = True
        if parameter.default is parameter.empty:
            entry["required"] = True
        else:
            entry["default"] = repr(parameter.default)
    return described


def _members(thing):
    inherited = dir(Exception) if isinstance(thing, Exception) else ()
    members = {}
    for name in dir(thing):
        if not name.startswith("_") and name not in inherited:
            member = getattr(thing, name)
            if callable(member):
                members[name] = {"parameters": _parameters(member)}
            else:
                # Not what it holds, as a tuple of warnings may rightly become empty.
                members[name] = {"is": _kind(member)["is"]}
    return members


def _kind(value):
    if isinstance(value, pandas.DataFrame):
        return {"is": "DataFrame", **describe_table(value)}
    public = [getattr(popgrp, name) for name in popgrp.__all__]
    kinds = (*filter(inspect.isclass, public), *_PLAIN_KINDS)
    name = next((kind.__name__ for kind in kinds if isinstance(value, kind)), "object")
    if name in ("tuple", "list") and value:
        return {"is": name, "of": _kind(value[0])["is"]}
    return {"is": name}
