"""Try a few changes to a scenario, and keep them as a workbook that is based on it.

A trial varies the scenario in memory, as the Python API does. What is saved is read back and
projected, and is kept only if it gives the figures of the trial.
"""

import hashlib
import tempfile
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from popgrp._files.names import is_taken
from popgrp._numerics.dimensions import ALL
from popgrp._problems import InputError, Problems, listed, refusal
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import CONVERTED
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._projection.reading import totals
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._projection.tasks.what_if.cautions import cautions
from popgrp._projection.tasks.what_if.changes import Changes
from popgrp._workbooks.reading.opening import located
from popgrp._workbooks.templates import Frame, write_form

TRIAL = "What if"
_MOST_CELLS_KEPT = 1_000_000


class WhatIfResult(NamedTuple):
    projection: ProjectionResults
    changes: list[str]
    cautions: list[str]


def fingerprint(projection: ProjectionResults) -> str:
    figures = (np.ascontiguousarray(each).tobytes() for each in projection.summary.values())
    return hashlib.sha256(b"".join(figures)).hexdigest()


class WhatIf:
    """One scenario, read once. It is for one thread, and does not notice a file that changes."""

    def __init__(self, path: Path) -> None:
        self.path = located(path)
        self.scenario = scenario = inputs_of(self.path)
        self.starts = range(_end_of_history(scenario) + 1, scenario.last_year + 1)
        """The years in which a change may start. Estimates would undo one in any earlier year."""
        # A large scenario has room for the end of its history alone.
        starts = self.starts[: max(_MOST_CELLS_KEPT // scenario.base.size, 1)]
        self.original = project(scenario, "summary", bookmarked=[year - 1 for year in starts])
        groups = scenario.dimensions.groups
        self.places = {ALL: scenario.dimensions.everywhere} if len(groups) > 1 else {}
        self.places |= dict(zip(groups, scenario.places, strict=False))
        self.measures = [m for m in CONVERTED if m in self.original.summary]
        # A target that carries on from a past year has real completions before that year.
        carried = (max(row.values) for row in scenario.targets if row.continues)
        latest = min(date.today().year + 1, scenario.last_year)
        self.usual_start = max(
            self.starts[0],
            (scenario.reporting.plan_from or 0) + 1,
            *(year for year in carried if year <= latest),
        )

    def trial(self, changes: Changes) -> WhatIfResult:
        self._refuse_conflict(changes)
        projection = project(changes.applied_to(self.scenario), "summary", earlier=self.original)
        totals.check_sites(changes.targets(self.scenario), sums := Problems())
        doubts = [f"{one.cause} {one.remedy}" for one in sums]
        doubts += cautions(self.original, projection, changes)
        return WhatIfResult(projection, list(changes.described(self.scenario)), doubts)

    def _refuse_conflict(self, changes: Changes) -> None:
        parts = {group: n for group, n in changes.figures.items() if group != ALL}
        whole = changes.figures.get(ALL)
        if (
            whole is not None
            and len(parts) == len(self.places) - 1
            and abs(sum(parts.values()) - whole) > 1e-6
        ):
            raise refusal(
                f"Your figures for {listed(list(parts), 12)} add up to "
                f"{sum(parts.values()):,.10g}, "
                f"but that for All Groups is {whole:,.10g}.",
                "Clear the figure for All Groups, or leave a Group blank to take the rest.",
            )

    def save(self, changes: Changes, name: str, shown: str) -> Path:
        """Write NAME.xlsx, unless it would not give the figures whose fingerprint is `shown`."""
        path, scenario = self.path.with_name(f"{name}.xlsx"), self.scenario
        if is_taken(path):
            cause = f"There is already a file called {path.name}."
            raise refusal(cause, "Choose another name. Nothing was changed.", path.name)
        tried, dimensions = self.trial(changes).projection, scenario.dimensions
        frame = Frame(dimensions.groups, scenario.base_year, scenario.last_year, dimensions.top_age)
        with tempfile.TemporaryDirectory() as draft:
            form = changes.form(scenario, name, self.path.name)
            content = write_form(Path(draft, "draft.xlsx"), form, frame).read_bytes()
        new = path.open("xb")
        try:
            with new:
                new.write(content)
            saved = project(inputs_of(path), "summary", earlier=tried)
            if fingerprint(tried) != shown or not _agree(saved, tried):
                cause = "The form or a workbook has changed since these figures were worked out."
                raise refusal(
                    cause, "Nothing was saved. Show the result again, then save.", path.name
                )
        except BaseException:
            path.unlink()
            raise
        return path

    def saved(self) -> tuple[Path, Changes] | None:
        """If this scenario is a saved what-if, its original and the changes that still give it."""
        changes, files = Changes.saved_in(self.scenario), self.scenario.provenance.files
        if not changes:
            return None
        original = Path(files[1].path)
        original = original.parent if original.suffix.lower() == ".csv" else original
        try:
            tried = project(
                changes.applied_to(inputs_of(original)), "summary", earlier=self.original
            )
        except (InputError, KeyError):
            return None
        return (original, changes) if _agree(tried, self.original) else None


def _agree(one: ProjectionResults, other: ProjectionResults) -> bool:
    """Whether the figures are the same, but for the last digits, which a workbook does not keep."""
    a, b = (np.concatenate([*each.summary.values()], axis=None) for each in (one, other))
    return a.shape == b.shape and np.allclose(a, b, rtol=1e-9, atol=1e-6, equal_nan=True)


def _end_of_history(scenario: ScenarioInputs) -> int:
    """The last year of counts or estimates, but for rows that reach the future or the end."""
    sheets = (scenario.typed_estimates, *(one.counts for one in scenario.components))
    ends = (max(row.values) for rows in sheets for row in rows)
    latest = min(date.today().year, scenario.last_year - 1)
    return max([scenario.base_year, *(year for year in ends if year <= latest)])
