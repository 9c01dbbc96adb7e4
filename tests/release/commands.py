"""Describe the command line: each command's arguments, flags and choices."""

import contextlib
import inspect
import io
import runpy
from enum import Enum
from typing import Literal, get_args, get_origin, get_type_hints
from unittest import mock

import typer


def describe_commands():
    program = _program()
    commands = {f"popgrp {name}": command for name, command in program.commands.items()}
    return {name: _parameters(one) for name, one in ({"popgrp": program} | commands).items()}


def _program():
    """What `python -m popgrp` would run, wherever in the package it is kept."""
    with (
        mock.patch.object(typer.Typer, "__call__", autospec=True) as started,
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        runpy.run_module("popgrp", run_name="__main__")
    return typer.main.get_command(started.call_args.args[0])


def _parameters(command):
    hints = get_type_hints(inspect.unwrap(command.callback))
    arguments = [one for one in command.params if one.param_type_name == "argument"]
    described = {f"argument {n}": _parameter(one, hints) for n, one in enumerate(arguments, 1)}
    for option in (one for one in command.params if one.param_type_name == "option"):
        for flag in option.opts:
            described[flag] = _parameter(option, hints)
            if others := sorted(set(option.opts) - {flag}):
                described[flag]["also"] = others
        for flag in option.secondary_opts:
            described[flag] = {"takes": "nothing", "turns off": option.opts}
    return described


def _parameter(parameter, hints):
    entry = {"takes": "nothing" if getattr(parameter, "is_flag", False) else "a value"}
    if parameter.multiple or parameter.nargs == -1:
        entry["several"] = True
    if choices := _choices(hints.get(parameter.name)):
        entry["choices"] = sorted(choices)
    if parameter.required:
        entry["required"] = True
    elif parameter.default is not None:
        entry["default"] = _typed(parameter.default)
    return entry


def _choices(hint):
    """From the annotation, as Typer's releases keep choices in different places."""
    if get_origin(hint) is Literal:
        return list(get_args(hint))
    if inspect.isclass(hint) and issubclass(hint, Enum):
        return [member.value for member in hint]
    return [choice for part in get_args(hint) for choice in _choices(part)]


def _typed(value):
    if isinstance(value, Enum):
        return value.value
    return value if isinstance(value, int | float) else str(value)
