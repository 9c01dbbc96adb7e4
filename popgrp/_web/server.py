"""Serve the pages to this computer alone."""

import logging
import socket
from pathlib import Path

from waitress.server import create_server

from popgrp._problems import refusal
from popgrp._web.guards import HOST, MOST_BYTES
from popgrp._web.site import create_site
from popgrp._web.state import AppState


class Server:
    def __init__(self, folder: Path, port: int = 0) -> None:
        try:
            self._socket = socket.create_server((HOST, port))
        except OSError:
            remedy = "Leave out --port, and a free one is chosen."
            raise refusal(f"Port {port} is in use, or is not allowed.", remedy) from None
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as fault:
            self._socket.close()
            cause = f"This cannot be opened as a folder: {fault.strerror}."
            raise refusal(cause, "Name the folder that holds the workbooks.", str(folder)) from None
        self.address = f"http://{HOST}:{self._socket.getsockname()[1]}/"
        self._state = AppState(folder)
        # A short queue is usual while a scenario is checked, and nothing for the user to act on.
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        self._server = create_server(
            create_site(self._state),
            sockets=[self._socket],
            threads=8,
            max_request_body_size=2 * MOST_BYTES,
        )

    def run(self) -> None:
        """Until Ctrl+C."""
        try:
            self._server.run()
        finally:
            self._state.jobs.stop()
