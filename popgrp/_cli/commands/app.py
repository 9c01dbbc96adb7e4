"""The command that opens a folder of workbooks in the web browser: app."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from popgrp._cli.terminal import say, warn
from popgrp._memory import collect_seldom

_EXTRA = """The app needs two more libraries, which come with the extra called app.
Install popgrp again from its folder, with [app] after the folder's name:

    python -m pip install "PATH/TO/popgrp[app]\""""


def app(
    folder: Annotated[
        Path,
        typer.Argument(metavar="[FOLDER]", help="The folder of workbooks. By default, this one."),
    ] = Path(),
    port: Annotated[
        int,
        typer.Option(metavar="P", min=0, max=65535, help="The port. By default, any that is free."),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Show the address, but do not open it.")
    ] = False,
) -> None:
    """Check, run and compare a folder's scenarios in your web browser."""
    if not (find_spec("flask") and find_spec("waitress")):
        warn(_EXTRA)
        raise typer.Exit(1)
    import threading
    import webbrowser

    from popgrp._web.server import Server

    collect_seldom()
    server = Server(folder, port)
    say(f"popgrp is open at {server.address}")
    say("Leave this window open while you work. To stop, close it or press Ctrl+C.")
    if not no_browser:
        # Some browsers do not return until they are closed.
        threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
    server.run()


COMMANDS = {"app": app}
