"""Installed outside the checkout, the package makes its example and projects it."""

import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from support import ROOT, program


def call(*command, folder):
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    """A copy of what a release is built from."""
    copy = tmp_path / "source"
    shutil.copytree(ROOT / "popgrp", copy / "popgrp", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "docs/course", copy / "docs/course")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def built_wheel(source):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", folder=source)
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    git = [program("git"), "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "All"]):
        call(*git, *command, folder=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [built_wheel, git_url])
def test_the_example_runs(package, source, tmp_path):
    home = tmp_path / "environment"
    venv.create(home)
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    python = scripts / "python"
    # The libraries are borrowed from this environment, so that the test needs no network.
    libraries = call(
        python, "-c", "import sysconfig as s; print(s.get_path('purelib'))", folder=home
    )
    Path(libraries.strip(), "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    call(python, "-m", "pip", "install", *options, package(source), folder=tmp_path)
    shutil.rmtree(source / "popgrp")
    shutil.rmtree(source / "docs")
    assert str(home) in call(python, "-c", "import popgrp; print(popgrp.__file__)", folder=tmp_path)
    call(scripts / "popgrp", "example", "demo", folder=tmp_path)
    assert "Dwellings" in call(scripts / "popgrp", "run", "demo/scenario.xlsx", folder=tmp_path)
    results = tmp_path / "demo" / "results" / "scenario"
    assert {path.name for path in results.iterdir()} == {"output.xlsx", "reporter.xlsx"}
    if package is built_wheel:
        call(scripts / "popgrp", "course", "course", folder=tmp_path)
        assert "Lesson 8: Comparing" in (tmp_path / "course/lessons.html").read_text("utf-8")
