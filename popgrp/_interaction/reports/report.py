"""The findings, charts and tables of the results workbook."""

import math
from collections.abc import Iterator

import numpy as np

from popgrp._documents.audit import audit_section, warning_findings
from popgrp._documents.report import MOST_BARS, ROUNDING, Column, Report, Section
from popgrp._documents.workbook.style import ONE_PLACE, PER_CENT
from popgrp._interaction.model.estimating import goodness_of_fit
from popgrp._interaction.model.inputs import InteractionResults
from popgrp._interaction.model.wilson import BOTH, EXPONENTIAL, IN, NONE, OUT, OVERALL, mean
from popgrp._interaction.reports import tables
from popgrp._numerics.arrays import Floats, ratio
from popgrp._problems import figure

_MODELS = {
    BOTH: "doubly constrained",
    OUT: "origin constrained",
    IN: "destination constrained",
    OVERALL: "unconstrained",
}
_MOST_BANDS = 10
_FITTED = "Compare Observed with Fitted, which is the model run on the observed moves' own totals."


def report(results: InteractionResults) -> Report:
    inputs = results.inputs
    sections = [
        *_totals(results),
        _by_distance(results),
        _matrix(results),
        _pairs(results),
        *([_fit(results)] if results.model_fits else []),
        audit_section(inputs.provenance, results.problems),
    ]
    return Report(
        inputs.name,
        "Moves between Groups, estimated from totals and distances by a spatial interaction model. "
        f"They are modelled, not counted. {ROUNDING}",
        f"A year's moves between {len(inputs.groups):,} Groups",
        [*findings(results), *warning_findings(results.problems)],
        sections,
    )


def findings(results: InteractionResults) -> Iterator[str]:
    inputs, strength = results.inputs, results.strength
    yield (
        f"There are {results.flows.sum():,.0f} moves a year, over a mean distance of "
        f"{figure(mean(inputs.distance, results.flows))} {inputs.unit or 'in the unit typed'}."
    )
    yield f"They meet the {inputs.meets} (Wilson's {_MODELS[inputs.meets]} model)."
    if inputs.decay == NONE:
        yield "Distance plays no part."
    else:
        step, cost = ("Doubling the distance", math.log(2))
        if inputs.decay == EXPONENTIAL:
            step, cost = f"Each further {inputs.unit or 'unit of distance'}", 1.0
        change = math.expm1(min(-strength * cost, 700))
        yield (
            f"The decay is {inputs.decay}, of strength {figure(strength)} "
            f"({results.basis.lower()}). {step} gives {100 * abs(change):.3g}% "
            f"{'more' if change > 0 else 'fewer'} moves, other things being equal."
        )
    if inputs.observed is not None and results.fitted is not None:
        misplaced = goodness_of_fit(results.fitted, inputs.observed)[0]
        yield f"Tried on the observed moves, it puts {misplaced:.1%} of them in the wrong pair."


def _totals(results: InteractionResults) -> Iterator[Section]:
    headings = ("Group", "Moves out", "Moves in", "Net gain")
    columns = list(map(Column, headings, tables.totals(results).values()))
    units = "People a year, to and from the other Groups."
    shown = np.sort(np.argsort(-np.abs(columns[-1].values), kind="stable")[:MOST_BARS])
    some = len(shown) < len(results.flows)
    yield Section(
        "Gains",
        f"The {MOST_BARS} largest net gains and losses" if some else "Who gains and who loses",
        f"{units} Net gain is moves in less moves out.",
        "A chart of the people whom Groups gain from the others, or lose to them.",
        [Column(c.heading, c.values[shown]) for c in (columns[0], columns[-1])],
    ).with_chart("across", "Net gain, people a year")
    yield Section("Totals", "Moves out and in", units, "Each Group's modelled totals.", columns)


def _by_distance(results: InteractionResults) -> Section:
    table = tables.flows(results)
    longest = table["distance"].max()
    power = 10.0 ** math.floor(math.log10(longest / _MOST_BANDS))
    width = next(power * n for n in (1, 2, 5, 10, 20) if longest < power * n * _MOST_BANDS)
    band = (table["distance"] / width + 1e-9).astype(np.intp)

    def shares(moves: Floats) -> Floats:
        return ratio(np.bincount(band, np.nan_to_num(moves)), np.nansum(moves))

    series = {"value": "Modelled", "observed": "Observed", "fitted": "Fitted"}
    starts = width * np.arange(band.max() + 1)
    return Section(
        "Distance",
        "How far people move",
        f"Each band stops just short of its upper end. {_FITTED if 'fitted' in table else ''}",
        "A chart of the share of moves in each band of distance.",
        [
            Column(_distance(results), (f"{start:g} to {start + width:g}" for start in starts)),
            *(Column(name, shares(table[k]), PER_CENT) for k, name in series.items() if k in table),
        ],
    ).with_chart("bars", "Share of moves")


def _distance(results: InteractionResults) -> str:
    return f"Distance, {results.inputs.unit}".removesuffix(", ")


def _matrix(results: InteractionResults) -> Section:
    groups = results.inputs.groups
    flows = np.where(np.eye(len(groups), dtype=np.bool_), np.nan, results.flows)
    return Section(
        "From and to",
        "Moves from each Group to each other",
        "People a year, from the Group of the line to the Group of the column.",
        "The modelled moves as a square table.",
        [Column("From", groups), *map(Column, (f"To {group}" for group in groups), flows.T)],
    )


def _pairs(results: InteractionResults) -> Section:
    table = tables.flows(results)
    headings = ("From", "To", _distance(results), "Modelled", "Observed", "Fitted")
    return Section(
        "Pairs",
        "Moves and distance for each pair",
        f"People a year. {_FITTED if 'fitted' in table else ''}",
        "A line for each pair of Groups, to sort and filter.",
        [Column(h, values, ONE_PLACE) for h, values in zip(headings, table.values(), strict=False)],
        keys=2,
    )


def _fit(results: InteractionResults) -> Section:
    table, inputs = tables.fit(results), results.inputs
    chosen = (trial[:2] == (inputs.meets, inputs.decay) for trial in results.model_fits)
    return Section(
        "Fit",
        "How well each model fits the observed moves",
        "Misplaced is the share of moves put in the wrong pair. Lower is better, as it is for "
        "deviance; an R² of 1 is perfect. Each model here has its own best strength. One that "
        "lacks weights, or cannot be fitted, is left out.",
        "Each choice of totals and of decay, tried on the observed moves.",
        [
            Column("Totals to meet", table["meets"]),
            Column("Decay", table["decay"]),
            Column("Strength", table["strength"], "0.00000"),
            Column("Misplaced", table["misplaced"], PER_CENT),
            Column("R²", table["r_squared"], "0.000"),
            Column("Deviance", table["deviance"]),
            Column("Your choice", ("yes" if yes else "no" for yes in chosen)),
        ],
        keys=2,
    )
