"""Files to double-click, which open the app on the folder that holds them."""

import shlex
import sys
from contextlib import suppress
from pathlib import Path

WINDOWS, MAC = "Open popgrp (Windows).cmd", "Open popgrp (Mac).command"

# Neither names its folder, so the folder can move. Each tries the Python that wrote it, then the
# place that the installation guide uses, as a colleague's computer would have, then any other.
# Earlier guides used %LOCALAPPDATA%, which Microsoft Store Python redirects into its own package.
# -P keeps files in the folder from being imported. Should cmd mangle a name with % in it, the
# current folder serves, though on a network share that is not where a double-click starts.
_MISSING = "popgrp was not found on this computer. Its installation guide says how to install it."
_WINDOWS = rf"""@echo off
setlocal DisableDelayedExpansion
chcp 65001 >nul
title popgrp
set "store="
set "folder=%~dp0."
if not exist "%folder%" set "folder=."
set "NoDefaultCurrentDirectoryInExePath=1"
set "python={{python}}"
call :works
if %errorlevel%==0 goto open
set "python=%USERPROFILE%\.popgrp\Scripts\python.exe"
call :works
if %errorlevel%==0 goto open
set "python=%LOCALAPPDATA%\popgrp\Scripts\python.exe"
call :works
if %errorlevel%==0 goto open
for /d %%d in ("%LOCALAPPDATA%\Packages\PythonSoftwareFoundation.Python.*") do (
    if exist "%%d\LocalCache\Local\popgrp\Scripts\python.exe" set "store=%%d"
)
set "python=%store%\LocalCache\Local\popgrp\Scripts\python.exe"
if defined store call :works
if %errorlevel%==0 goto open
set "python=py"
call :works
if %errorlevel%==0 goto open
set "python=python"
call :works
if %errorlevel%==0 goto open
echo {_MISSING}
pause
exit /b 1

:open
"%python%" -P -m popgrp app "%folder%" %*
if errorlevel 1 pause
exit /b

:works
"%python%" -P -m popgrp --version >nul 2>nul
exit /b %errorlevel%
"""
_MAC = f"""#!/bin/sh
case $0 in */*) cd -- "${{0%/*}}/" || exit 1 ;; esac
for python in {{python}} "$HOME/.popgrp/bin/python" python3; do
    if "$python" -P -m popgrp --version >/dev/null 2>&1; then
        exec "$python" -P -m popgrp app . "$@"
    fi
done
echo "{_MISSING}"
exit 1
"""


def write_launchers(folder: Path) -> list[Path]:
    """Write those that the folder lacks, and list them. A copy must keep the Mac one's mode."""
    texts = {
        WINDOWS: (_WINDOWS.replace("{python}", sys.executable.replace("%", "%%")), "\r\n"),
        MAC: (_MAC.replace("{python}", shlex.quote(sys.executable)), "\n"),
    }
    written = []
    for name, (text, newline) in texts.items():
        path = folder / name
        try:
            with path.open("x", encoding="utf-8", errors="replace", newline=newline) as file:
                file.write(text)
        except FileExistsError:
            continue
        written.append(path)
        if name == MAC:
            # Some shared drives keep no modes, and the Windows launcher needs none.
            with suppress(OSError):
                path.chmod(path.stat().st_mode | 0o111)
    return written
