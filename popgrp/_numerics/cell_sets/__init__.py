"""Sum an array over sets of its cells, and spread figures from the sets back over the cells.

    CellSets      the cells that rows cover, which may overlap
    DisjointSets  sets that do not overlap, so that each cell has one figure to take
    IndexLists    sets of positions on a single axis, such as sets of Groups

Arrays and figures have a first axis of runs. Here two Groups have three ages each. One row covers
the first Group at every age, and another covers both Groups at the last age:

>>> import numpy as np
>>> groups = [[0], [0, 1]], np.array([0, 1])  # The different choices, and which each row makes.
>>> ages = [[0, 1, 2], [2]], np.array([0, 1])
>>> rows = CellSets.of((2, 3), [groups, ages])
>>> people = np.array([[[1.0, 2.0, 3.0], [10.0, 20.0, 30.0]]])
>>> rows.sum(people).tolist()
[[6.0, 33.0]]
>>> rows.add(np.array([[100.0, 5.0]])).tolist()
[[[100.0, 100.0, 105.0], [0.0, 0.0, 5.0]]]
>>> each_group = DisjointSets.of_labels((2, 3), np.array([[0], [1]]))
>>> (people / each_group.spread(each_group.sum(people))).round(2).tolist()
[[[0.17, 0.33, 0.5], [0.17, 0.33, 0.5]]]

A result has length 1 on any axis that makes no difference, and so broadcasts against the cells.
The modules within make this quick, and only `_numerics` may import them.
"""

from popgrp._numerics.cell_sets.boxes import CellSets
from popgrp._numerics.cell_sets.lists import IndexLists
from popgrp._numerics.cell_sets.tiles import DisjointSets

__all__ = ["CellSets", "DisjointSets", "IndexLists"]
