"""Start a new folder of workbooks, without ever replacing a user's own."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from inspect import signature
from pathlib import Path

from popgrp._files.launchers import write_launchers
from popgrp._problems import InputError, Place, Problem, listed
from popgrp._projection.example import write_example
from popgrp._projection.templates import write_templates

_MODELS = {
    "accounts": ("_accounts.workbook.template", "_accounts"),
    "interaction": ("_interaction.workbook.writing", "_interaction"),
    "input-output": ("_input_output.workbook.writing", "_input_output"),
    "regions": ("_regions.workbook", "_regions"),
}
"""The modules with each model's template and example."""


def new(
    folder: Path, groups: Sequence[str], base_year: int, last_year: int, top_age: int
) -> list[Path]:
    return fill(folder, lambda draft: write_templates(draft, groups, base_year, last_year, top_age))


def example(folder: Path) -> list[Path]:
    return fill(folder, write_example)


def model_template(
    folder: Path, model: str, groups: Sequence[str] | None, base_year: int | None
) -> list[Path]:
    """A blank workbook for one of the other models, fitted to what was given and it can use."""
    write = import_module(f"popgrp.{_MODELS[model][0]}").write_template
    given = {"groups": groups, "base_year": base_year}
    usable = {
        name: value
        for name, value in given.items()
        if value and name in signature(write).parameters
    }
    return fill(folder, partial(write, **usable), launchers=False)


def model_example(folder: Path, model: str) -> list[Path]:
    return fill(
        folder,
        import_module(f"popgrp.{_MODELS[model][1]}.example").write_example,
        launchers=False,
    )


def fill(folder: Path, write: Callable[[Path], object], launchers: bool = True) -> list[Path]:
    """Put into `folder` all the files that `write` makes in a draft folder, or none of them.

    Unless the app has no use for them, the folder also gets any launchers that it lacks.
    """
    made: list[Path] = []
    try:
        with tempfile.TemporaryDirectory() as temporary:
            draft = Path(temporary)
            write(draft)
            names = sorted(path.relative_to(draft) for path in draft.rglob("*") if path.is_file())
            if taken := [name.as_posix() for name in names if (folder / name).exists()]:
                cause = f"This folder already holds {listed(taken, 3)}, which may be your own work."
                raise _refusal(folder, cause, "Name a new folder. Nothing was changed.")
            for name in names:
                target = folder / name
                made += [path for path in (target, *target.parents) if not path.exists()][::-1]
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(draft / name, target)
            if launchers:
                write_launchers(folder)
    except BaseException as fault:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        if isinstance(fault, OSError):
            cause = f"Workbooks cannot be written here: {fault.strerror or fault}."
            raise _refusal(folder, cause, "Name a folder that you can write to.") from fault
        raise
    return [folder / name for name in names]


def _refusal(folder: Path, cause: str, remedy: str) -> InputError:
    return InputError([Problem(Place(str(folder)), cause, remedy)])
