"""Arguments that are taken as typed mean what they would if Typer had read them."""

import shlex
import subprocess
import sys
from functools import wraps

import pytest
import typer
from typer.core import TyperCommand
from typer.testing import CliRunner

from popgrp._cli import app
from popgrp._cli.plain_arguments import Command

CALLS = [
    "run a.xlsx",
    "run a.xlsx 'b c' ./d/ --out=x --csv --docx --out y",
    "run -- --csv",
    "run a --out ''",
    "run",
    "run a --help",
    "run a --out",
    "run a --cvs",
    "check a b",
    "check a --mark b",
    "compare a b --plan 2024-44 --html",
    "import a b@2011 --area X --area Y,Z --out c",
    "import a --list",
    "import a --level WARD --other-change include",
    "import a --last-year soon",
    "evaluate a",
    "evaluate a --against b",
    "example a",
    "example a --model schools",
    "new a --groups ''",
    "new a --top-age 0",
    "simulate a --no-chance --trend",
    "sensitivity a --group North",
    "app",
    "app a --no-browser",
    *(f"{command.name} a" for command in app.registered_commands),
]


def outcome(call, cls):
    """What the command is given, and all that is printed."""
    given, copy = [], typer.Typer(add_completion=False, rich_markup_mode=None)
    for command in app.registered_commands:
        copy.command(command.name, cls=cls)(
            wraps(command.callback)(lambda **values: given.append(values))
        )
    result = CliRunner().invoke(copy, shlex.split(call))
    return given, result.exit_code, result.output


@pytest.mark.parametrize("call", CALLS)
def test_a_call_means_the_same_either_way(call):
    given, status, printed = outcome(call, Command)
    assert (given, status, printed) == outcome(call, TyperCommand)
    assert given or printed


def test_a_plain_call_does_not_wait_for_pydantic(tmp_path):
    words = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "popgrp",
        "run",
        tmp_path / "a.xlsx",
        "--csv",
    ]
    errors = subprocess.run(words, capture_output=True, text=True).stderr
    assert "was not found" in errors
    assert "pydantic" not in errors
