"""The command line. Each command imports its task only when called, so that help is quick."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from popgrp._cli.commands import app as app_command
from popgrp._cli.commands import checking, importing, models, running, starting, uncertainty
from popgrp._cli.plain_arguments import Command, Group
from popgrp._cli.terminal import show_problems, warn
from popgrp._memory import collect_seldom, keep_freed_memory
from popgrp._problems import InputError
from popgrp._version import __version__

app = typer.Typer(
    cls=Group,
    help="Population projections from Excel workbooks. Start with: popgrp example demo",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (starting, importing, app_command, checking, running, uncertainty, models):
    for name, command in module.COMMANDS.items():
        # Left to itself, Click would cut a long description short.
        app.command(name, cls=Command, short_help=command.__doc__.splitlines()[0])(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"popgrp {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the release.")
    ] = False,
) -> None:
    """The options that come before any command."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Group's name may have letters that an old Windows code page lacks.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    collect_seldom(is_brief=True)
    keep_freed_memory()
    # Otherwise numpy's idle threads spin for a tenth of a second, on cores that reading could use.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    try:
        app(prog_name="popgrp")
    except InputError as refusal:
        show_problems(refusal.problems)
        warn("Nothing was written.")
        sys.exit(1)
    except MemoryError:
        warn("There is not enough memory. Close other programs, or use fewer Groups or years.")
        sys.exit(1)
    except Exception as fault:
        if os.environ.get("POPGRP_TRACEBACK"):
            raise
        warn(f"popgrp met a fault of its own ({type(fault).__name__}: {fault}).")
        warn("Earlier results are as they were. Please report it. POPGRP_TRACEBACK=1 shows more.")
        sys.exit(1)
    finally:
        gc.freeze()  # To collect on the way out would only delay the prompt.
