"""What all tasks share: the folder that they write to, and what they give back.

A task reads, computes and writes. Its module holds both the function that the command line and the
app call, which gives an `Outcome`, and the public functions and classes.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

from popgrp._documents.csv_files import write_columns
from popgrp._documents.long_tables import Columns
from popgrp._documents.record import Record, add_record
from popgrp._documents.report import Report
from popgrp._files import AnyPath
from popgrp._files.ownership import checksums, keep_own_work, refuse_strangers
from popgrp._files.publish import check_targets, explained, publish
from popgrp._problems import Place, Problem
from popgrp._provenance import File

if TYPE_CHECKING:
    import pandas

T = TypeVar("T")
Writers = Mapping[str, Callable[[Path], None]]
Finding = str | list[list[str]]
"""A sentence, or the lines of a small table."""


class _HasProblems(Protocol):
    @property
    def problems(self) -> tuple[Problem, ...]: ...


R = TypeVar("R", bound=_HasProblems)


class Outcome(NamedTuple, Generic[T]):
    """What a task computed and wrote."""

    results: T
    files: list[Path]
    problems: tuple[Problem, ...]
    inputs: list[File]
    findings: Sequence[Finding] = ()
    """What the command line prints."""
    report: Report | None = None
    """What the app shows."""


class PublicResult(Generic[R]):
    """The base of the public classes that give a model's results as pandas tables."""

    def __init__(self, results: R) -> None:
        self._results = results

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Every warning and note."""
        return self._results.problems


class Destination:
    """A folder for results. It is checked when it is made, so that no long run is wasted.

    `names` are all the files that the task can write. Workbooks are always wanted, and another
    file is wanted if its format is true, as in `csv=True`. If the user names the workbook, `title`
    is the one that this task gives it, and no other workbook is replaced.
    """

    def __init__(
        self,
        folder: AnyPath,
        names: Iterable[str],
        inputs: Iterable[File],
        title: str = "",
        /,
        **formats: bool,
    ) -> None:
        self.folder, self._names, self._inputs = Path(folder), list(names), list(inputs)
        self._wanted = [n for n in self._names if formats.get(n.rpartition(".")[2], True)]
        self._read = [Path(file.path) for file in self._inputs if file.path]
        check_targets(self.folder, self._wanted, self._read)
        with explained(self.folder):
            refuse_strangers(self.folder, self._wanted, title)

    def write(
        self,
        results: T,
        writers: Writers,
        problems: Iterable[Problem],
        others: Iterable[str] = (),
        *,
        findings: Sequence[Finding] = (),
        report: Report | None = None,
        sources: Sequence[Path] = (),
        is_as_read: bool = False,
    ) -> Outcome[T]:
        """Write all the wanted files or none, and warn of those left from an earlier run.

        `others` are more names that an earlier run may have left. `sources` are the workbooks that
        the user named, if not just the first of the inputs.
        """
        kept, problems = list[Problem](), tuple(problems)

        def finish(draft: Path) -> None:
            first = self._read[:1]
            named = sources or [p.parent if p.suffix.lower() == ".csv" else p for p in first]
            table = next((one for one in findings if isinstance(one, list)), [])
            written = checksums(draft.iterdir())
            record = Record.now(
                self._wanted, named, self._inputs, problems, table, report, is_as_read, written
            )
            workbook = next(name for name in self._wanted if name.lower().endswith(".xlsx"))
            add_record(draft / workbook, record, self.folder)
            kept.extend(keep_own_work(self.folder, draft))

        files = publish(
            self.folder,
            {name: writers[name] for name in self._wanted},
            finish,
        )
        unwritten = (self.folder / n for n in others or self._names if n not in self._wanted)
        stale = (f for f in unwritten if f.is_file() and f.resolve() not in self._read)
        problems = (*problems, *kept, *map(_left_over, stale))
        return Outcome(results, files, problems, self._inputs, findings, report)


def csv_writers(tables: Mapping[str, Callable[[T], Columns]], results: T) -> Writers:
    """A writer of NAME.csv for each table. A table is made only if its file is written."""

    def write(name: str, path: Path) -> None:
        write_columns(tables[name](results), path)

    return {f"{name}.csv": partial(write, name) for name in tables}


def data_frame(table: Columns) -> "pandas.DataFrame":
    # pandas is slow to import, and the commands never need it.
    import pandas

    return pandas.DataFrame(table)


def results_folder(workbook: AnyPath, out: AnyPath | None = None) -> Path:
    """`out`, or else a folder for this workbook alone, so that it replaces no other's results."""
    if out is not None:
        return Path(out)
    path = Path(workbook)
    path = path if path.name not in ("", "..") else path.resolve()
    return path.parent / "results" / (path.name if path.is_dir() else path.stem)


def files_named(names: AnyPath | Iterable[AnyPath]) -> list[str]:
    """A folder stands for the files in it, as planners keep their downloads together."""
    paths = [Path(name) for name in ([names] if isinstance(names, str | PathLike) else names)]
    found = []
    for path in paths:
        if path.is_dir():
            inside = (file for file in sorted(path.iterdir()) if not file.is_dir())
            found += [file for file in inside if not file.name.startswith((".", "~$"))]
        else:
            found.append(path)
    return list(map(str, found or paths))


def _left_over(file: Path) -> Problem:
    cause = "This file is from an earlier run, and may not agree with the new results."
    again = "" if file.suffix == ".xlsx" else f", or run again with --{file.suffix[1:]}"
    return Problem(Place(str(file)), cause, f"Delete it{again}.", "warning")
