"""Accounts of people, by the accounts based model of Rees (1981). Numbers are his equations'."""

import numpy as np

from popgrp._accounts.model.inputs import fill_gaps
from popgrp._accounts.model.options import AccountsOptions
from popgrp._accounts.model.table import (
    Accounts,
    PeriodFigures,
    arriving,
    leaving,
    migrating,
    rate_denominators,
    with_stayers,
)
from popgrp._numerics.arrays import Flags, Floats, ratio

_CONVERGED, _MOST_ROUNDS = 1e-13, 2000
_DIVERGED = 1e30


def solve(
    known: PeriodFigures, options: AccountsOptions, exposure: float
) -> tuple[Accounts, Flags]:
    """Revise the accounts until they stop changing. Also returns the regions where they do not.

    `exposure` is the share of the period for which the cohort is at risk: a half for infants.
    """
    guess = fill_gaps(known.initial, fill_gaps(known.middle, known.final))
    empty = np.zeros_like(known.migrants.counts)
    current = Accounts(with_stayers(empty, guess), empty)
    for _ in range(_MOST_ROUNDS):
        accounts = _revised(current, known, options, exposure)
        cells, before = accounts.cells, current.cells
        size = np.abs(cells).max(axis=(-2, -1), keepdims=True)
        # Every cell is watched, so the populations at risk (3.82) have settled too.
        unconverged = (np.abs(cells - before) > _CONVERGED * size).any(axis=-1)[..., :-1]
        if not unconverged.any() or size.max() > _DIVERGED:
            break
        # Whole steps overshoot in the oldest cohorts, where most people die.
        current = Accounts.of_cells((cells + before) / 2)
    return accounts, unconverged


def _revised(
    current: Accounts, known: PeriodFigures, options: AccountsOptions, exposure: float
) -> Accounts:
    """One iteration: death rates, then migrants who survive and die, then stayers as residuals."""
    initial = known.initial if options.initial == "given" else current.initial
    final = known.final if options.final == "given" else current.final
    at_risk = {
        "initial": initial,
        "average": (initial + final) / 2,
        "multiregional": current.at_risk("multiregional"),
    }[options.at_risk] * exposure
    deaths = known.deaths.of(at_risk) if options.deaths == "given" else current.deaths
    # Only impossible inputs reach the bounds, and they show later as a negative residual.
    hazard = np.clip(fill_gaps(known.deaths.rates, ratio(deaths, at_risk)) * exposure, 0, 3)
    dying = _dying_per_survivor(hazard, options)

    alive = migrating(
        known.migrants.of(rate_denominators(initial, final, known.immigrants, options))
    )
    if options.emigrants == "worked out":  # 3.40
        inside = current.everyone[..., :-1, :-1].sum(axis=-1)
        alive[..., :-1, -1] = (initial - inside) / (1 + dying[..., :-1, -1])
    dead = dying * alive
    stayers = initial - leaving(alive + dead)

    if options.dying_stayers == "from deaths":  # 3.61
        died = deaths - arriving(dead)
    elif options.dying_stayers == "from initial":  # 3.63
        died = stayers - (final - arriving(alive))
    else:  # 3.64, which settles at 3.66
        died = hazard * current.exposure_at_origin

    if options.initial == "from mid-period":  # 3.10
        survived = known.middle - (leaving(alive + dead) + arriving(alive) + died) / 2
    elif options.surviving_stayers == "from final":  # 3.68
        survived = final - arriving(alive)
    else:  # 3.67
        survived = stayers - died
    return Accounts(with_stayers(alive, survived), with_stayers(dead, died))


def _dying_per_survivor(hazard: Floats, options: AccountsOptions) -> Floats:
    """Migrants who die for each who survives, by origin and destination (3.52 to 3.58).

        ½ d / (1 − ¼ d)

    d is the death rate of the origin or destination, or their mean. Immigrants and emigrants take
    the rate of the region that they enter or leave.
    """
    padded = np.concatenate((hazard, np.zeros_like(hazard[..., :1])), axis=-1)
    zones = padded.shape[-1]
    at_origin = {"destination": 0.0, "origin": 1.0, "both": 0.5}[options.migrants_die_at]
    weight = np.full((zones, zones), at_origin)
    weight[:, -1], weight[-1, :] = 1, 0
    mixed = weight * padded[..., :, None] + (1 - weight) * padded[..., None, :]
    return np.asarray(0.5 * mixed / (1 - 0.25 * mixed))
