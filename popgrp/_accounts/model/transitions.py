"""Accounts of people, by the accounts based model of Rees (1981). Numbers are his equations'."""

import numpy as np

from popgrp._accounts.model.inputs import either
from popgrp._accounts.model.options import AccountsOptions
from popgrp._accounts.model.table import (
    Accounts,
    PeriodFigures,
    arriving,
    divisors,
    leaving,
    migrating,
    with_stayers,
)
from popgrp._numerics.arrays import Flags, Floats, ratio

_SETTLED, _MOST_ROUNDS = 1e-13, 2000
_ABSURD = 1e30


def settle(
    known: PeriodFigures, options: AccountsOptions, exposure: float
) -> tuple[Accounts, Flags]:
    """The accounts, and the regions whose rows did not settle. Infants' exposure is a half."""
    guess = either(known.initial, either(known.middle, known.final))
    empty = np.zeros_like(known.migrants.counts)
    trial = Accounts(with_stayers(empty, guess), empty)
    for _ in range(_MOST_ROUNDS):
        accounts = _revised(trial, known, options, exposure)
        cells, before = accounts.cells, trial.cells
        size = np.abs(cells).max(axis=(-2, -1), keepdims=True)
        # Every cell is watched, so the populations at risk (3.82) have settled too.
        moving = (np.abs(cells - before) > _SETTLED * size).any(axis=-1)[..., :-1]
        if not moving.any() or size.max() > _ABSURD:
            break
        # Whole steps overshoot in the oldest cohorts, where most people die.
        trial = Accounts.of_cells((cells + before) / 2)
    return accounts, moving


def _revised(
    trial: Accounts, known: PeriodFigures, options: AccountsOptions, exposure: float
) -> Accounts:
    initial = known.initial if options.initial == "given" else trial.initial
    final = known.final if options.final == "given" else trial.final
    at_risk = {
        "initial": initial,
        "average": (initial + final) / 2,
        "multiregional": trial.at_risk("multiregional"),
    }[options.at_risk] * exposure
    deaths = known.deaths.of(at_risk) if options.deaths == "given" else trial.deaths
    # Only impossible inputs reach the bounds, and they show later as a negative residual.
    hazard = np.clip(either(known.deaths.rates, ratio(deaths, at_risk)) * exposure, 0, 3)
    dying = _dying_per_survivor(hazard, options)

    alive = migrating(known.migrants.of(divisors(initial, final, known.immigrants, options)))
    if options.emigrants == "worked out":  # 3.40
        inside = trial.everyone[..., :-1, :-1].sum(axis=-1)
        alive[..., :-1, -1] = (initial - inside) / (1 + dying[..., :-1, -1])
    dead = dying * alive
    stayers = initial - leaving(alive + dead)

    if options.dying_stayers == "from deaths":  # 3.61
        died = deaths - arriving(dead)
    elif options.dying_stayers == "from initial":  # 3.63
        died = stayers - (final - arriving(alive))
    else:  # 3.64, which settles at 3.66
        died = hazard * trial.time_at_home

    if options.initial == "from mid-period":  # 3.10
        survived = known.middle - (leaving(alive + dead) + arriving(alive) + died) / 2
    elif options.surviving_stayers == "from final":  # 3.68
        survived = final - arriving(alive)
    else:  # 3.67
        survived = stayers - died
    return Accounts(with_stayers(alive, survived), with_stayers(dead, died))


def _dying_per_survivor(hazard: Floats, options: AccountsOptions) -> Floats:
    """For each flow of migrants (3.52 to 3.58). Those abroad take the rate of the home end."""
    padded = np.concatenate((hazard, np.zeros_like(hazard[..., :1])), axis=-1)
    zones = padded.shape[-1]
    at_origin = {"destination": 0.0, "origin": 1.0, "both": 0.5}[options.migrants_die_at]
    weight = np.full((zones, zones), at_origin)
    weight[:, -1], weight[-1, :] = 1, 0
    mixed = weight * padded[..., :, None] + (1 - weight) * padded[..., None, :]
    return np.asarray(0.5 * mixed / (1 - 0.25 * mixed))
