"""The result tables as plain columns, for CSV files and for pandas."""

from collections.abc import Callable, Mapping

import numpy as np

from popgrp._documents.long_tables import Columns
from popgrp._interaction.model.inputs import InteractionResults, ModelFit


def flows(results: InteractionResults) -> Columns:
    inputs, pairs = results.inputs, results.pairs
    names = np.array(inputs.groups, dtype=object)
    table = {
        "from": names[pairs[0]],
        "to": names[pairs[1]],
        "distance": inputs.distance[pairs],
        "value": results.flows[pairs],
    }
    if inputs.observed is None or results.fitted is None:
        return table
    observed = inputs.observed[pairs]
    fitted = np.where(np.isnan(observed), np.nan, results.fitted[pairs])
    return table | {"observed": observed, "fitted": fitted}


def totals(results: InteractionResults) -> Columns:
    moves_out, moves_in = results.flows.sum(axis=1), results.flows.sum(axis=0)
    return {
        "group": np.array(results.inputs.groups, dtype=object),
        "moves_out": moves_out,
        "moves_in": moves_in,
        "net": moves_in - moves_out,
    }


def fit(results: InteractionResults) -> Columns:
    return {
        field: np.array(
            [trial[index] for trial in results.model_fits], object if index < 2 else float
        )
        for index, field in enumerate(ModelFit._fields)
    }


TABLES: Mapping[str, Callable[[InteractionResults], Columns]] = {
    "flows": flows,
    "totals": totals,
    "fit": fit,
}
