"""Check a scenario, and write copies of its faulty workbooks with the problems marked."""

import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from popgrp._files import AnyPath
from popgrp._files.publish import check_targets, publish
from popgrp._problems import Place, Problem, Problems, fold
from popgrp._projection.engine import run
from popgrp._projection.reading.scenario import read_scenario
from popgrp._projection.tasks.scenario import Scenario, inputs_of
from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.reading.opening import WorkbookCache


def check(path: Scenario | AnyPath) -> tuple[Problem, ...]:
    """Every problem that can be found without projecting, errors first.

    `path` is the path of a scenario workbook, or a `Scenario`.

    >>> [problem for problem in popgrp.check("demo/scenario.xlsx") if problem.severity == "error"]
    []
    """
    if not isinstance(path, Scenario):
        return fold(examine(Path(path), WorkbookCache()))
    inputs, problems = inputs_of(path), Problems()
    problems.extend(inputs.provenance.problems)
    run.check(inputs, problems)
    return fold(problems)


def examine(path: Path, cache: WorkbookCache) -> Problems:
    """A scenario's problems, not yet folded, so that each cell keeps its own message."""
    problems = Problems()
    if inputs := read_scenario(path, problems, cache):
        run.check(inputs, problems)
    return problems


def mark(found: Problems, cache: WorkbookCache, folder: Path) -> tuple[list[Path], list[Problem]]:
    """Write all the marked copies or none. Returns their paths, and warnings of outdated ones."""
    # openpyxl is slow to import, and most checks mark nothing.
    from popgrp._workbooks.marking import is_marked_copy, write_marked

    faults: dict[str, list[Problem]] = {}
    for problem in found:
        if problem.severity != "note":
            faults.setdefault(problem.place.workbook, []).append(problem)
    names = _names(cache.workbooks.values())
    writers = {
        name: partial(write_marked, workbook, faults[workbook.label])
        for name, workbook in names.items()
        if workbook.label in faults
    }
    inputs = [path for workbook in cache.workbooks.values() for path, _ in workbook.files]
    refusals = Problems()
    # Resolving sees through a route such as `new/..`, which does not exist yet.
    for path in (folder.resolve() / name for name in writers):
        # It may be an input that could not be opened, or one of another scenario.
        is_input = os.path.exists(path) and any(map(path.samefile, inputs))  # noqa: PTH110
        if is_input or (os.path.lexists(path) and not is_marked_copy(path)):
            refusals.error(
                Place(str(path)),
                f"This is {'an input' if is_input else 'a file of your own'}, and a marked copy "
                "would replace it.",
                "Give --mark a folder of its own.",
            )
    refusals.raise_if_errors()
    if writers:
        check_targets(folder, list(writers), inputs)
    files = publish(folder, writers) if writers else []
    cause = "This marked copy is from an earlier check. Its workbook now has no problems."
    return files, [
        Problem(Place(str(folder / name)), cause, "Delete it.", "warning")
        for name in names
        if name not in writers
        and is_marked_copy(folder / name)
        and not any(map((folder / name).samefile, inputs))
    ]


def _names(workbooks: Iterable[Workbook]) -> dict[str, Workbook]:
    """A file name for each copy, distinct even where capitals are ignored."""
    names, taken = {}, set()
    for workbook in workbooks:
        stem = workbook.path.name if workbook.path.is_dir() else workbook.path.stem
        name, copy = f"{stem}.xlsx", 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem} ({copy}).xlsx"
        taken.add(name.casefold())
        names[name] = workbook
    return names
