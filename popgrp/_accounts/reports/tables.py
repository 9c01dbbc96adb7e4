"""The results as plain columns, for CSV files and for pandas."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from popgrp._accounts.model import measures
from popgrp._accounts.model.axes import LIVING, Axes, band_label
from popgrp._accounts.model.inputs import AccountsInputs
from popgrp._accounts.model.projections import AccountsProjections
from popgrp._accounts.model.results import AccountsResults
from popgrp._accounts.model.table import Accounts
from popgrp._documents.long_tables import Columns, long_table
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.calibration import calibration as statistics


def periods(axes: Axes) -> list[str]:
    return [axes.period(index) for index in range(axes.periods)]


def dates(inputs: AccountsInputs) -> list[str]:
    """The dates of the projection, from its start."""
    axes = inputs.axes
    return [axes.date(axes.periods + step) for step in range(inputs.options.projected_periods + 1)]


def cohorts(axes: Axes) -> slice:
    """The cohorts that are reported: those born in the period only if there are births."""
    return slice(None) if axes.has_births else LIVING


def stacked(results: AccountsResults) -> tuple[Accounts, Floats, Floats]:
    """The accounts, those at risk of dying, and the births that start each cohort."""
    shown = cohorts(results.inputs.axes)
    accounts = Accounts.of_cells(np.stack([one.accounts.cells for one in results.periods]))
    at_risk, births = np.stack([one.at_risk for one in results.periods]), accounts.initial
    births[:, :, LIVING] = 0
    return Accounts.of_cells(accounts.cells[:, :, shown]), at_risk[:, :, shown], births[:, :, shown]


def _keys(axes: Axes) -> dict[str, Sequence[str]]:
    return {"period": periods(axes), "sex": axes.sexes, "age": axes.cohorts[cohorts(axes)]}


def accounts(results: AccountsResults) -> Columns:
    axes, (whole, _, _) = results.inputs.axes, stacked(results)
    people = np.stack((whole.alive, whole.dead), axis=-1)
    rates = ratio(people, whole.migration_at_risk(results.inputs.options)[..., None])
    keys = {"from": axes.zones, "to": axes.zones, "state": ("alive", "dead")}
    return long_table(_keys(axes) | keys, {"value": people, "rate": rates})


def components(results: AccountsResults) -> Columns:
    axes, (whole, at_risk, born) = results.inputs.axes, stacked(results)
    figures = measures.components(whole, born)
    figures |= {"At risk": at_risk, "Death rate": ratio(whole.deaths, at_risk)}
    keys = {"region": axes.regions, "measure": [name.lower() for name in figures]}
    return long_table(_keys(axes) | keys, {"value": np.stack([*figures.values()], axis=-1)})


def births(results: AccountsResults) -> Columns:
    """Births and fertility rates, by the child's sex and the parent's age."""
    axes = results.inputs.axes
    born = np.stack([one.births for one in results.periods])[:, :, LIVING]
    at_risk = np.stack([one.parents for one in results.periods])[:, :, LIVING]
    figures = {"value": born, "at risk": at_risk, "rate": ratio(born, at_risk)}
    return long_table(_keys(axes) | {"age": axes.cohorts[LIVING], "region": axes.regions}, figures)


def outlook_of(results: AccountsResults) -> AccountsProjections:
    if results.outlook is None:
        raise ValueError("There is no projection. Set Periods to project on Options.")
    return results.outlook


def projection(results: AccountsResults) -> Columns:
    axes, outlook = results.inputs.axes, outlook_of(results)
    keys = {"date": dates(results.inputs), "sex": axes.sexes, "age": map(band_label, axes.bands)}
    return long_table(
        keys | {"region": axes.regions}, {"value": outlook.populations(outlook.chosen)}
    )


def by_closure(outlook: AccountsProjections) -> dict[str, Floats]:
    closures = outlook.closures.items()
    return {name: outlook.populations(change).sum(axis=(1, 2)) for name, change in closures}


def closures(results: AccountsResults) -> Columns:
    return _side_by_side(results, "closure", by_closure(outlook_of(results)))


def by_specification(outlook: AccountsProjections) -> dict[str, Floats]:
    return {str(name): people for name, people in outlook.specifications.items()}


def specifications(results: AccountsResults) -> Columns:
    return _side_by_side(results, "specification", by_specification(outlook_of(results)))


def _side_by_side(results: AccountsResults, heading: str, people: dict[str, Floats]) -> Columns:
    keys = {
        heading: list(people),
        "date": dates(results.inputs),
        "region": results.inputs.axes.regions,
    }
    return long_table(keys, {"value": np.stack([*people.values()])})


def calibration(results: AccountsResults) -> Columns:
    if not results.calibration_runs:
        raise ValueError("There is no calibration. Fill in the sheet Estimates.")
    estimates = results.inputs.estimates
    known = estimates.known.all(axis=-1)
    found = statistics(
        np.stack([*results.calibration_runs.values()])[:, known], estimates.values[known]
    )
    figures = {name.replace("_", " "): values for name, values in found._asdict().items()}
    names = np.array(periods(results.inputs.axes))[known].tolist()
    return long_table({"run": map(", ".join, results.calibration_runs), "period": names}, figures)


TABLES: Mapping[str, Callable[[AccountsResults], Columns]] = {
    table.__name__: table
    for table in (accounts, components, births, projection, closures, specifications, calibration)
}


def available_tables(results: AccountsResults) -> list[str]:
    """The names of the tables and reports for which there are results."""
    projected = results.outlook is not None
    present = {
        "births": results.inputs.axes.has_births,
        "projection": projected,
        "closures": projected and results.inputs.options.counted == "people",
        "specifications": projected,
        "calibration": bool(results.calibration_runs),
    }
    return [name for name in TABLES if present.get(name, True)]
