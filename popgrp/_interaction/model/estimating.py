"""Estimate moves: find the strength of decay, meet the totals, and measure the fit."""

from itertools import product

import numpy as np

from popgrp._interaction.model.inputs import (
    DECAY,
    MEAN_DISTANCE,
    MEETS,
    STRENGTH,
    InteractionInputs,
    InteractionResults,
    ModelFit,
)
from popgrp._interaction.model.totals import totals_to_meet
from popgrp._interaction.model.wilson import (
    BOTH,
    DECAYS,
    IN,
    NONE,
    OUT,
    TOTALS,
    InteractionModel,
    mean,
)
from popgrp._numerics.arrays import Floats, ratio
from popgrp._problems import InputError, Place, Problems, figure, fold

_VERY_STEEP = 10.0
_FEW_GROUPS = "With two or three Groups, the totals alone can decide every move."


def estimate(inputs: InteractionInputs) -> InteractionResults:
    problems = Problems()
    problems.extend(inputs.provenance.problems)
    totals = totals_to_meet(inputs, problems)
    model = _build_model(inputs, inputs.meets, inputs.decay)
    if model is None:
        cause = "No pair of Groups has weights above 0, so no moves can be placed."
        raise _refusal(problems, inputs.places[MEETS], cause, "Correct the weights or populations.")
    model_fits = _fit_every_model(inputs)
    strength, basis = _find_strength(inputs, model, totals, model_fits, problems)
    flows = model.flows(strength, totals)
    _check_flows(inputs, model, totals, flows, problems)
    fitted = None
    if inputs.observed is not None and (
        seen := _build_model(inputs, inputs.meets, inputs.decay, True)
    ):
        fitted = _flows_on_observed_totals(seen, strength, inputs.observed)
    return InteractionResults(inputs, flows, strength, basis, fitted, model_fits, fold(problems))


def _build_model(
    inputs: InteractionInputs, meets: str, decay: str, observed_only: bool = False
) -> InteractionModel | None:
    """The model with these totals and decay, or None if it lacks weights that it needs.

    A side whose totals are known needs no weights.
    """
    even = np.ones(len(inputs.groups))
    origin = even if meets in (BOTH, OUT) else inputs.origin_weight
    destination = even if meets in (BOTH, IN) else inputs.destination_weight
    if origin is None or destination is None:
        return None
    weight = np.outer(origin, destination) * (1 - np.eye(len(even)))
    if observed_only and inputs.observed is not None:
        weight *= ~np.isnan(inputs.observed)
    return InteractionModel(meets, decay, inputs.distance, weight) if weight.any() else None


def _flows_on_observed_totals(model: InteractionModel, strength: float, observed: Floats) -> Floats:
    return model.flows(strength, model.totals_of(np.where(model.pairs, observed, 0.0)))


def _fit_every_model(inputs: InteractionInputs) -> tuple[ModelFit, ...]:
    """Every model that can be fitted to the observed moves."""
    if inputs.observed is None:
        return ()
    model_fits = []
    for meets, decay in product(TOTALS, DECAYS):
        if model := _build_model(inputs, meets, decay, observed_only=True):
            strength = 0.0 if decay == NONE else model.fit_to_observed(inputs.observed)
            if strength is not None:
                flows = _flows_on_observed_totals(model, strength, inputs.observed)
                model_fits.append(
                    ModelFit(meets, decay, strength, *goodness_of_fit(flows, inputs.observed))
                )
    return tuple(model_fits)


def goodness_of_fit(flows: Floats, observed: Floats) -> tuple[float, float, float]:
    """The share misplaced, R² and the Poisson deviance, over the pairs that were observed.

    misplaced = sum of abs(modelled − observed) / (2 × sum of observed)
    deviance  = 2 × sum of (observed × ln(observed / modelled) + modelled − observed)
    """
    known = ~np.isnan(observed)
    modelled, seen = flows[known], observed[known]
    error = modelled - seen
    log_ratio_terms = seen * np.log(np.where(seen > 0, seen / np.maximum(modelled, 1e-200), 1.0))
    return (
        float(ratio(np.abs(error).sum(), 2 * seen.sum())),
        1 - float(ratio((error**2).sum(), len(seen) * seen.var(), np.nan)),
        max(0.0, 2 * float((log_ratio_terms + error).sum())),
    )


def _find_strength(
    inputs: InteractionInputs,
    model: InteractionModel,
    totals: Floats,
    model_fits: tuple[ModelFit, ...],
    problems: Problems,
) -> tuple[float, str]:
    """The strength of decay, and its source: typed, or fitted to a mean distance or to moves."""
    if inputs.decay == NONE:
        return 0.0, "No decay"
    if inputs.strength is not None:
        _check_typed_strength(inputs, inputs.strength, model, problems)
        return inputs.strength, "Typed"
    if inputs.mean_distance is not None:
        place, basis = inputs.places[MEAN_DISTANCE], "Fitted to the mean distance"
        found = model.fit_to_mean(inputs.distance, inputs.mean_distance, totals)
        without = figure(mean(inputs.distance, model.flows(0.0, totals)))
        cause = (
            f"No one strength of decay gives a mean distance of {figure(inputs.mean_distance)} "
            f"with these totals. With no decay it is {without}."
        )
        advice = "Check that it is for moves between these Groups, in the unit of the distances."
    else:
        place, basis = inputs.places[STRENGTH], "Fitted to the observed moves"
        strengths = {(fit.meets, fit.decay): fit.strength for fit in model_fits}
        found = strengths.get((inputs.meets, inputs.decay))
        cause = "The observed moves do not point to any one strength of decay."
        advice = "Add more pairs to Observed."
    if found is None:
        remedy = f"{advice} {_FEW_GROUPS} You can also type a {STRENGTH}, or set {DECAY} to none."
        raise _refusal(problems, place, cause, remedy)
    if found * model.cost_deviation < -1e-6:
        problems.warn(
            place,
            f"The fitted strength is {figure(found)}: the farther apart two Groups are, the more "
            "people move between them.",
            "That is unusual. Check the distances, and the figures to which it was fitted.",
        )
    return found, basis


def _check_typed_strength(
    inputs: InteractionInputs, strength: float, model: InteractionModel, problems: Problems
) -> None:
    place = inputs.places[STRENGTH]
    remedy = (
        "Check the value. For exponential decay it is per unit of distance, and so is usually far "
        "smaller than for power decay."
    )
    if strength > model.greatest_strength:
        cause = f"A strength of {figure(strength)} is too great for distances like these."
        raise _refusal(problems, place, cause, remedy)
    if strength * model.cost_deviation > _VERY_STEEP:
        cause = f"At a strength of {figure(strength)}, nearly every move is the shortest possible."
        problems.warn(place, cause, remedy)


def _check_flows(
    inputs: InteractionInputs,
    model: InteractionModel,
    totals: Floats,
    flows: Floats,
    problems: Problems,
) -> None:
    """Report moves that miss their totals, or that leave a Group with too few to make them."""
    missed = np.abs(model.totals_of(flows) - totals)
    if (missed > 1e-6 * totals + 1e-9 * totals.max()).any():
        problems.error(
            inputs.places[MEETS],
            f"The moves did not settle on their totals: one is still {figure(missed.max())} out.",
            "Check for weights of 0, for a very strong decay, and for one Group that takes part in "
            "every move.",
        )
    if inputs.at_risk:
        for group in np.flatnonzero((inputs.at_risk.values == 0) & flows.any(axis=1)):
            problems.error(
                inputs.at_risk.places[group],
                f"{inputs.groups[group]} has moves out, but nobody of an age to make them.",
                "Correct its population or the age pattern, or write moves as counts.",
            )
    problems.raise_if_errors()
    if people := inputs.population:
        leaving = flows.sum(axis=1)
        for group in np.flatnonzero(leaving > people.values * (1 + 1e-6)):
            problems.warn(
                people.places[group],
                f"The model gives {inputs.groups[group]} {figure(leaving[group])} moves out, but "
                f"it has only {figure(people.values[group])} people.",
                "Give the moves of one year, and the population in people, not thousands.",
            )


def _refusal(problems: Problems, place: Place, cause: str, remedy: str) -> InputError:
    problems.error(place, cause, remedy)
    return InputError(problems)
