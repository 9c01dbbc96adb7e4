"""Each published file is read once for all these tests, as reading takes much of their time."""

import copy

import pytest

from popgrp._official.reading import files

from support import ROOT


@pytest.fixture(scope="session")
def already_read():
    return {}


@pytest.fixture(scope="module", autouse=True)
def read_once(already_read):
    read_file = files._read_file

    def remembering(path, label, year, problems):
        key, before = (path, label, year), len(list(problems))
        if key not in already_read:
            tables = read_file(path, label, year, problems)
            if len(list(problems)) > before or not path.is_relative_to(ROOT.parent / "shared"):
                return tables
            already_read[key] = tables
        return [copy.copy(table) for table in already_read[key]]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "_read_file", remembering)
        yield
