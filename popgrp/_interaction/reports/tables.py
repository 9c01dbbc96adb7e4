"""The result tables as plain columns, for CSV files and for pandas."""

from collections.abc import Callable, Mapping

import numpy as np

from popgrp._documents.long_tables import Columns
from popgrp._interaction.model.inputs import InteractionResults, ModelFit


def flows(estimate: InteractionResults) -> Columns:
    study, pairs = estimate.inputs, estimate.pairs
    names = np.array(study.groups, dtype=object)
    table = {
        "from": names[pairs[0]],
        "to": names[pairs[1]],
        "distance": study.distance[pairs],
        "value": estimate.flows[pairs],
    }
    if study.observed is None or estimate.fitted is None:
        return table
    observed = study.observed[pairs]
    fitted = np.where(np.isnan(observed), np.nan, estimate.fitted[pairs])
    return table | {"observed": observed, "fitted": fitted}


def totals(estimate: InteractionResults) -> Columns:
    moves_out, moves_in = estimate.flows.sum(axis=1), estimate.flows.sum(axis=0)
    return {
        "group": np.array(estimate.inputs.groups, dtype=object),
        "moves_out": moves_out,
        "moves_in": moves_in,
        "net": moves_in - moves_out,
    }


def fit(estimate: InteractionResults) -> Columns:
    return {
        field: np.array(
            [trial[index] for trial in estimate.model_fits], object if index < 2 else float
        )
        for index, field in enumerate(ModelFit._fields)
    }


TABLES: Mapping[str, Callable[[InteractionResults], Columns]] = {
    "flows": flows,
    "totals": totals,
    "fit": fit,
}
