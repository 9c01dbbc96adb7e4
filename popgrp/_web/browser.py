"""The app inside popgrp.html. The page's worker calls it, and keeps its files in step."""

import io
import os
import shutil
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath

from werkzeug.test import Client

from popgrp._files.launchers import MAC, WINDOWS
from popgrp._memory import collect_seldom
from popgrp._problems import refusal
from popgrp._web.folder import is_hidden, stamp
from popgrp._web.home import Home
from popgrp._web.site import create_site
from popgrp._web.state import AppState


class BrowserHome(Home):
    """It has one thread, so a task waits until the page that shows its progress is open."""

    is_installed, workers, one_file = False, 1, None

    def __init__(self, show_progress: Callable[[str, float], None]) -> None:
        super().__init__()
        self._show, self.waiting = show_progress, list[Callable[[], None]]()

    def start(self, work: Callable[[], None]) -> None:
        self.waiting.append(work)

    def show_progress(self, stage: str, done: float) -> None:
        self._show(stage, done)

    def launch(self, path: Path) -> None:
        raise refusal("A browser cannot start Excel.", "Open the workbook from its folder.")


class BrowserApp:
    """The site, over a working copy of the study."""

    def __init__(self, root: str, show_progress: Callable[[str, float], None]) -> None:
        collect_seldom()
        self._root, self._home = Path(root), BrowserHome(show_progress)
        self.reset()

    def reset(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)
        self._root.mkdir()
        self._state, self._stamps = AppState(self._root, self._home), dict[str, str]()
        self._client = Client(create_site(self._state), use_cookies=False)

    def request(
        self, method: str, address: str, headers: dict[str, str], body: bytes
    ) -> dict[str, object]:
        reply = self._client.open(
            address, method=method, headers=headers, data=bytes(body), follow_redirects=True
        )
        with reply:
            query = reply.request.query_string.decode()
            return {
                "status": reply.status_code,
                "headers": dict(reply.headers),
                "body": reply.get_data(),
                "url": reply.request.path + f"?{query}" * bool(query),
                "redirected": bool(reply.history),
                "waiting": bool(self._home.waiting),
            }

    def work(self) -> None:
        while self._home.waiting:
            self._home.waiting.pop()()

    def say(self, message: str) -> None:
        self._state.say(message)

    def put(self, files: dict[str, bytes | None]) -> None:
        """Take the user's files. One with no content has been deleted."""
        for name, content in files.items():
            path = self._state.folder.inside(self._root / name)
            if content is None:
                path.unlink(missing_ok=True)
                self._stamps.pop(name, None)
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            self._stamps[name] = stamp(path)

    def changes(self) -> dict[str, object]:
        """What has been written and deleted since this was last asked."""
        for launcher in (path for name in (MAC, WINDOWS) for path in self._root.rglob(name)):
            launcher.unlink()
        before, self._stamps = self._stamps, {n: stamp(self._root / n) for n in self._names()}
        written = (name for name, saved in self._stamps.items() if before.get(name) != saved)
        return {
            "written": [(name, (self._root / name).read_bytes()) for name in written],
            "deleted": [name for name in before if name not in self._stamps],
        }

    def zipped(self) -> bytes:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name in self._names():
                archive.write(self._root / name, name)
        return content.getvalue()

    def unzipped(self, content: bytes, most_bytes: int) -> list[tuple[str, bytes]] | str:
        """The files of a zip, without a folder that holds them all. Or why it cannot be used."""
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                members = {
                    PurePosixPath(one.filename.replace("\\", "/").lstrip("/")).parts: one
                    for one in archive.infolist()
                    if not one.is_dir()
                }
                kept = {
                    p: m
                    for p, m in members.items()
                    if not any(map(is_hidden, p)) and p[0] != "__MACOSX"
                }
                if sum(member.file_size for member in kept.values()) > most_bytes:
                    return f"it holds more than {most_bytes // 2**20} MB"
                depth = len({p[0] for p in kept}) == 1 and min(map(len, kept)) > 1
                return [("/".join(parts[depth:]), archive.read(one)) for parts, one in kept.items()]
        except (zipfile.BadZipFile, RuntimeError, EOFError, IndexError):
            return "it is damaged, or has a password"

    def _names(self) -> Iterator[str]:
        for folder, inner, names in os.walk(self._root):
            inner[:] = [name for name in inner if not is_hidden(name)]
            paths = (Path(folder, name) for name in names if not is_hidden(name))
            yield from (path.relative_to(self._root).as_posix() for path in paths)
