"""The axes of every array: Group, sex and single year of age."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import FEW_TO_SUM, Floats, total
from popgrp._numerics.products import Product

MALE, FEMALE = 0, 1
SEXES = ("male", "female")
ALL = "All"

_BREADTH_OF_ALL = 1_000_000


class Area(NamedTuple):
    """Any set of Groups, under the name that a row gives it."""

    name: str
    groups: tuple[int, ...]
    level: int = 0
    """0 for a Group. An area's is higher than that of anything within it."""

    @property
    def breadth(self) -> int:
        """`All` is broader than a Group even when there is only one Group."""
        return _BREADTH_OF_ALL if self.name == ALL else self.level


@dataclass(frozen=True)
class Dimensions:
    groups: tuple[str, ...]
    top_age: int
    areas: tuple[Area, ...] = ()
    """The larger areas that Groups lie within, narrowest first."""
    paired: bool = False
    """For moves, whose cells have a Group of origin and then one of destination."""

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return *(len(self.groups),) * (1 + self.paired), len(SEXES), self.top_age + 1

    @cached_property
    def everywhere(self) -> Area:
        return Area(ALL, tuple(range(len(self.groups))))

    @property
    def five_year_bands(self) -> range:
        """The youngest age of each. With few ages, each is a band."""
        return range(0, self.top_age + 1, 5 if self.top_age >= 15 else 1)

    def area(self, group: int) -> Area:
        return Area(self.groups[group], (group,))

    def age_label(self, youngest: int, oldest: int | None) -> str:
        """An age or a band as a sheet shows it: 7, 20-24, 85+ or All."""
        if oldest is None or oldest >= self.top_age:
            return f"{min(youngest, self.top_age)}+" if youngest else ALL
        return str(youngest) if youngest == oldest else f"{youngest}-{oldest}"

    def describe(self, cell: Sequence[int]) -> str:
        """One cell, by its Group, sex and age, as a message names it."""
        group, sex, age = cell[-3:]
        return f"{self.groups[group]}, {SEXES[sex]}s aged {self.age_label(age, age)}"


def by_group(cells: Floats) -> Floats:
    """Sum over sex and age. For many cells, `einsum` does it in half the time of `sum`."""
    if isinstance(cells, Product):
        return cells.sum(axis=(-2, -1))
    if cells.size < FEW_TO_SUM:
        return np.asarray(np.add.reduce(cells, (-2, -1)))
    return np.asarray(np.einsum("...sa->...", cells))


def both_sexes(cells: Floats) -> Floats:
    """Their sum, which keeps its axis."""
    return cells[..., :1, :] + cells[..., 1:, :]


def in_bands(people: Floats, width: int) -> Floats:
    """Sums over bands of age, of which the last holds the top age."""
    if people.size < FEW_TO_SUM:  # With more, `reduceat` is the slower way.
        return np.add.reduceat(people, np.arange(0, people.shape[-1], width), axis=-1)
    whole = (people.shape[-1] - 1) // width * width
    closed = np.ascontiguousarray(people[..., :whole]).reshape(-1, width)
    sums = total(closed.T).reshape(*people.shape[:-1], whole // width)
    return np.concatenate([sums, people[..., whole:].sum(axis=-1, keepdims=True)], axis=-1)


def age_on(people: Floats, years: int = 1) -> Floats:
    """Everyone some years older, with nobody born. The top age is open."""
    older = np.empty(people.shape)
    # To shift all the cells as one line is quicker. What crosses from the line before is cleared.
    older.reshape(-1)[years:] = people.reshape(-1)[: max(people.size - years, 0)]
    older[..., :years] = 0.0
    kept = max(people.shape[-1] - 1 - years, 0)
    older[..., -1] = people[..., -1]
    for age in range(kept, people.shape[-1] - 1):
        older[..., -1] += people[..., age]
    return older
