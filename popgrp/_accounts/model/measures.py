"""The margins, rates and components of growth of a table of accounts (Rees 1981, 3.12-3.13)."""

import numpy as np

from popgrp._accounts.model.options import AccountsOptions
from popgrp._accounts.model.table import Accounts, migrating
from popgrp._numerics.arrays import Floats, ratio


def with_margins(accounts: Accounts) -> Floats:
    """The cells, with a last column and a last row of totals."""
    cells = accounts.cells
    cells = np.concatenate((cells, cells.sum(axis=-1, keepdims=True)), axis=-1)
    return np.concatenate((cells, cells.sum(axis=-2, keepdims=True)), axis=-2)


def rates(accounts: Accounts, at_risk: Floats, options: AccountsOptions) -> Floats:
    """Each figure of `with_margins` over its population at risk. NaN where that is 0."""
    initial, cells = accounts.initial, accounts.migration_at_risk(options)
    everyone = initial.sum(axis=-1, keepdims=True)
    rows = np.concatenate((cells, cells, np.concatenate((initial, everyone), -1)[..., None]), -1)
    foot = np.concatenate((initial, everyone, at_risk, everyone, 0 * everyone), axis=-1)
    return ratio(with_margins(accounts), np.concatenate((rows, foot[..., None, :]), -2), np.nan)


def components(accounts: Accounts, births: Floats) -> dict[str, Floats]:
    """The components of change by region. Migration includes the migrants who then die."""
    moved = migrating(accounts.everyone)
    internal = moved[..., :-1, :-1]
    initial = accounts.initial - births
    flows = {
        "Internal": (internal.sum(axis=-2), internal.sum(axis=-1)),
        "International": (moved[..., -1, :-1], moved[..., :-1, -1]),
        "Total": (moved[..., :-1].sum(axis=-2), moved[..., :-1, :].sum(axis=-1)),
    }
    migration = {
        f"{kind} {side}": figures
        for kind, (arrivals, departures) in flows.items()
        for side, figures in (("in", arrivals), ("out", departures), ("net", arrivals - departures))
    }
    return {
        "Initial": initial,
        "Final": accounts.final,
        "Change": accounts.final - initial,
        "Births": births,
        "Deaths": accounts.deaths,
        "Natural change": births - accounts.deaths,
        **migration,
    }
