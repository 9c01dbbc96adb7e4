"""Write dist/popgrp.html: python bootstrap.py browser [FILE]. It needs Node.js and its npm."""

import base64
import gzip
import hashlib
import html
import io
import json
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from string import Template

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PYODIDE = "pyodide@314.0.8"
PYODIDE_SHA512 = (
    "74Wq1kXOC+CCEzAfxuRAO701nAcCMLjf8NrwvWpu8S41dVMXwXmLQ05dYB+F4e46AdnGo0oq7YHSVUpHsoarLQ=="
)
# MarkupSafe has no build for browsers, but any of its wheels holds a fallback in plain Python.
_PLATFORMS = ("pyemscripten_2026_0_wasm32", "win_amd64")
_RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
_UNNEEDED_FOLDERS = {"tests", "f2py", "include", "_examples", "_pyinstaller", "__pycache__", "_cli"}
_UNNEEDED_ENDINGS = {".py", ".pyi", ".pyd", ".pxd", ".a", ".c", ".h", ".typed"}
_UNNEEDED_STDLIB = {"_pyrepl", "pydoc_data", "unittest", "xmlrpc", "dbm", "sqlite3", "wsgiref"}
_SHELL = ("engine", "folder", "study", "pages")
_POLICY = (
    "default-src 'none'; connect-src 'none'; form-action 'none'; base-uri 'none'; "
    "style-src 'unsafe-inline'; img-src data:; worker-src data:; "
    "script-src 'sha256-{}' data: 'wasm-unsafe-eval'"
)


def build(out: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        _fetch(work)
        shutil.copytree(
            ROOT / "popgrp", work / "site/popgrp", ignore=shutil.ignore_patterns("__pycache__")
        )
        licences = "\n\n\n".join(_licences(work / "site"))
        for unneeded in [p for p in (work / "site").rglob("*") if p.name in _UNNEEDED_FOLDERS]:
            shutil.rmtree(unneeded, ignore_errors=True)
        _run("node", HERE / "compile.mjs", work.as_posix())
        runtime = {name: (work / "package" / name).read_bytes() for name in _RUNTIME}
        runtime["python_stdlib.zip"] = _stdlib(work / "stdlib")
        packages = {n: b for n, b in _files(work / "site").items() if ".dist-info/" not in n}
    static = ROOT / "popgrp/_web/static"
    scripts = [static / f"{name}.js" for name in ("app", "what-if", "copying")]
    script = _joined(*scripts, *(HERE / f"shell/{name}.js" for name in _SHELL))
    page = Template(_joined(HERE / "shell/page.html")).substitute(
        policy=_POLICY.format(_base64(hashlib.sha256(script.encode()).digest())),
        style=_joined(ROOT / "popgrp/_documents/page/page.css", static / "app.css"),
        licences=html.escape(licences),
        script=script,
        worker=_joined(HERE / "shell/worker.js"),
        runtime=_packed(runtime),
        packages=_packed(packages),
    )
    out.parent.mkdir(parents=True, exist_ok=True)
    out.write_text(page, encoding="utf-8", newline="\n")


def _run(program: str, *arguments: object) -> None:
    path = shutil.which(program) or sys.exit(f"Building needs {program}. Install Node.js first.")
    if subprocess.call([path, *map(str, arguments)], stdout=subprocess.DEVNULL):
        sys.exit(f"{Path(program).name} failed, so nothing was built.")


def _fetch(work: Path) -> None:
    """Through npm and pip, which keep caches and follow this machine's settings."""
    _run("npm", "pack", PYODIDE, "--pack-destination", work, "--loglevel", "error")
    (packed,) = work.glob("*.tgz")
    if _base64(hashlib.sha512(packed.read_bytes()).digest()) != PYODIDE_SHA512:
        sys.exit(f"{PYODIDE} is not the package that was pinned, so nothing was built.")
    with tarfile.open(packed) as archive:
        archive.extractall(work, filter="data")
    options = [
        "--no-deps",
        "--only-binary=:all:",
        "--python-version=3.14",
        "--require-hashes",
        "-qq",
    ]
    options += [f"--platform={platform}" for platform in _PLATFORMS]
    _run(
        sys.executable,
        "-m",
        "pip",
        "download",
        *options,
        "-r",
        HERE / "requirements.txt",
        "-d",
        work,
    )
    for wheel in work.glob("*.whl"):
        shutil.unpack_archive(wheel, work / "site", "zip")
    shutil.unpack_archive(work / "package/python_stdlib.zip", work / "stdlib")


def _licences(site: Path) -> Iterator[str]:
    yield f"popgrp\n\n{_joined(ROOT / 'LICENSE')}"
    yield _joined(HERE / "runtime-licences.txt")
    for about in sorted(site.glob("*.dist-info")):
        files = (p for p in sorted(about.rglob("*")) if p.is_file())
        texts = (p for p in files if "licenses" in p.parts or p.name.startswith(("LICEN", "COPY")))
        yield f"{about.stem}\n\n{_joined(*texts)}"


def _files(folder: Path) -> dict[str, bytes]:
    paths = (
        p for p in sorted(folder.rglob("*")) if p.is_file() and p.suffix not in _UNNEEDED_ENDINGS
    )
    used = (path for path in paths if not re.search(r"_tests?\.|^_simd\.", path.name))
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in used}


def _stdlib(folder: Path) -> bytes:
    """Stored, and not compressed, since the browser unpacks the whole far faster than Python."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in _files(folder).items():
            if name.partition("/")[0] not in _UNNEEDED_STDLIB:
                archive.writestr(name, part)
    return content.getvalue()


def _packed(files: dict[str, bytes]) -> str:
    index = json.dumps([(name, len(content)) for name, content in files.items()]).encode()
    return _base64(gzip.compress(b"".join([index, b"\n", *files.values()]), mtime=0))


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _joined(*paths: Path) -> str:
    return "\n".join(path.read_text("utf-8", "replace") for path in paths)


if __name__ == "__main__":
    target = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist/popgrp.html"
    build(target)
    print(f"Wrote {target}, of {target.stat().st_size / 1e6:.1f} MB.")
