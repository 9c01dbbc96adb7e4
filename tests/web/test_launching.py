"""The command and the launchers that start the app."""

import http.client
import os
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from typer.testing import CliRunner

from popgrp._cli import app as commands
from popgrp._cli.commands import app
from popgrp._files.launchers import MAC, WINDOWS, write_launchers
from popgrp._problems import InputError
from popgrp._web.server import Server

from support import ROOT


def test_a_launcher_opens_its_folder_after_a_move(folder, tmp_path):
    write_launchers(folder)
    (folder / "flask.py").write_text("raise SystemExit('A file in the folder was imported')")
    moved = folder.rename(tmp_path / "-Môn $HOME & (50%) !a^b's")
    on_windows = os.name == "nt"
    command = (
        f'cmd /s /c ""{moved / WINDOWS}" --no-browser"'
        if on_windows
        else [moved / MAC, "--no-browser"]
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            address = urlsplit(server.stdout.readline().split()[-1])
            connection = http.client.HTTPConnection(address.netloc)
            connection.request("GET", "/")
            page = connection.getresponse().read().decode()
        finally:
            if on_windows:
                subprocess.run(["taskkill", "/t", "/f", "/pid", str(server.pid)])
            server.terminate()
    assert address.hostname == "127.0.0.1"
    assert "Môn $HOME &amp; (50%)" in page
    assert "housing.xlsx" in page


def test_launchers_are_written_once_with_each_systems_line_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", r"C:\Users\Siân 100%\python.exe")
    windows, mac = (path.read_bytes() for path in write_launchers(tmp_path))
    assert r'set "python=C:\Users\Siân 100%%\python.exe"'.encode() in windows
    assert windows.count(b"\r\n") == windows.count(b"\n")
    assert b"\r" not in mac
    (tmp_path / WINDOWS).write_text("mine")
    assert write_launchers(tmp_path) == []
    assert (tmp_path / WINDOWS).read_text() == "mine"


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(app, "find_spec", lambda name: None)
    done = CliRunner().invoke(commands, ["app"])
    assert done.exit_code == 1
    assert "popgrp[app]" in done.output


def test_a_busy_port_or_a_file_is_explained(folder):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="in use"):
        Server(folder, taken.getsockname()[1])
    with pytest.raises(InputError, match="cannot be opened as a folder"):
        Server(folder / "scenario.xlsx")
