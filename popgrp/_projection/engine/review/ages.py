"""Lumps in an age structure, and the balance of the sexes."""

from collections.abc import Callable

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, any_of, greatest, least, ratio
from popgrp._numerics.dimensions import FEMALE, MALE, SEXES, Dimensions, in_bands
from popgrp._problems import Place, Problems, figure
from popgrp._projection.engine.diagnostics.log import largest_at
from popgrp._projection.engine.review import rules

Blame = Callable[[int, int, int], Place]
"""Gives the workbook cell most likely at fault for a Group, sex and age."""

_STUDENTS = (16, 24)
_ENOUGH_PEOPLE, _ENOUGH_OLD, _OLDEST_OLD = 1000, 300, 85
_FEW, _MOST_NAMED = 50, 5


def against_neighbours(values: Floats) -> tuple[Floats, Floats]:
    """Along the last axis, the nearer neighbour of a figure that lies beyond both, and the ratio.

    A figure that lies between its neighbours is its own. The two ends have one neighbour each.
    """
    before = np.concatenate([values[..., 1:2], values[..., :-1]], axis=-1)
    after = np.concatenate([values[..., 1:], values[..., -2:-1]], axis=-1)
    nearer = np.clip(values, np.minimum(before, after), np.maximum(before, after))
    return nearer, ratio(values, nearer, np.where(values > 0, np.inf, 1.0))


def lumps(people: Floats, width: int) -> Flags:
    """By Group, sex and band of this width below the top age: whether it breaks the rule."""
    bands = _banded(people, width)
    if not _has_leaps(bands):
        return np.zeros(bands.shape, np.bool_)
    nearer, times = against_neighbours(bands)
    starts = np.arange(bands.shape[-1]) * width
    students = (starts + width > _STUDENTS[0]) & (starts <= _STUDENTS[1])
    # Chance alone makes lumps among a few dozen people.
    large = np.abs(bands - nearer) > _FEW + 8 * np.sqrt(np.minimum(bands, nearer))
    broken = rules.LUMP.is_broken(np.where(students, np.where(times > 1, times / 2, times), times))
    # The oldest band is rightly much smaller than the one before.
    broken[..., -1] &= times[..., -1] > 1
    return np.asarray(broken & large)


def _has_leaps(bands: Floats) -> bool:
    """Mostly no band is far enough from the next to need a closer look."""
    younger, older = bands[..., :-1], bands[..., 1:]
    rise = older - younger
    if not rise.size or max(greatest(rise), -least(rise)) <= _FEW:
        return False
    slight = np.minimum(younger, older) * (min(rules.LUMP.most, 1 / rules.LUMP.least) - 1)
    return any_of(np.abs(rise) > np.maximum(slight, _FEW))


def report_lumps(
    people: Floats, dimensions: Dimensions, when: str, blame: Blame, problems: Problems, old: Flags
) -> Flags:
    """Warn of each lump, unless `old` marks its cohort as known of. Returns the cells in lumps."""
    found = np.zeros(people.shape, np.bool_)
    for width in (1, 5):
        if not any_of(flags := lumps(people, width)):
            continue
        for group, sex, band in np.argwhere(flags)[:_MOST_NAMED].tolist():
            youngest = band * width
            cell = group, sex, slice(youngest, youngest + width)
            if not (old[cell].any() or found[cell].any()):
                nearer = against_neighbours(_banded(people[group, sex], width))[0][band]
                rules.LUMP.warn(
                    problems,
                    blame(group, sex, youngest + int(people[cell].argmax())),
                    f"{when} {dimensions.groups[group]} has {figure(people[cell].sum())} "
                    f"{SEXES[sex]}s aged {dimensions.age_label(youngest, youngest + width - 1)}, "
                    f"against {figure(nearer)} at the nearest ages.",
                    "Look for a digit that was dropped or added. A barracks or a boarding school "
                    "belongs on the sheet Special.",
                )
        found[..., : flags.shape[-1] * width] |= np.repeat(flags, width, axis=-1)
    return found


def report_sexes(
    people: Floats, dimensions: Dimensions, when: str, blame: Blame, problems: Problems, old: Flags
) -> Flags:
    """Warn of each Group whose sexes are out of balance, unless it is `old`. Returns them all."""
    found = np.zeros(len(people), np.bool_)
    for rule, youngest, enough, who in (
        (rules.SEX_RATIO, 0, _ENOUGH_PEOPLE, "males for every 100 females"),
        (rules.OLD_SEX_RATIO, _OLDEST_OLD, _ENOUGH_OLD, "men aged 85+ for every 100 women"),
    ):
        by_sex = np.einsum("gsa->gs", people[..., youngest:])
        males = 100 * ratio(by_sex[:, MALE], by_sex[:, FEMALE], np.inf)
        if rule.holds_for(males):
            continue
        # A population of one sex is a choice of model, and no slip.
        odd = rule.is_broken(males) & (by_sex.sum(axis=1) > enough) & by_sex.any(axis=0).all()
        for group in np.flatnonzero(odd & ~old & ~found)[:_MOST_NAMED].tolist():
            gaps = (people[group] - people[group, ::-1])[:, youngest:]
            sex, age = largest_at(gaps * (by_sex[group] == by_sex[group].max())[:, None])
            rule.warn(
                problems,
                blame(group, sex, youngest + age),
                f"{when} {dimensions.groups[group]} has {figure(min(males[group], 1e6))} {who}.",
                "Check that each figure is under the right Sex, and that none is for both.",
            )
        found |= odd
    return found


def _banded(people: Floats, width: int) -> Floats:
    return (people if width == 1 else in_bands(people, width))[..., :-1]
