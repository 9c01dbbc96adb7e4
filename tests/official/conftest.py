"""Each published file is read once for all these tests, as reading takes much of their time."""

import copy
from dataclasses import replace

import pytest

from popgrp._official.reading import files

from support import ROOT


@pytest.fixture(scope="session")
def already_read():
    return {}


@pytest.fixture(scope="module", autouse=True)
def read_once(already_read):
    read_file = files._read_file

    def remembering(named, label, problems):
        key, before = (named, label), len(list(problems))
        if key not in already_read:
            read = read_file(named, label, problems)
            if len(list(problems)) > before or not named.path.is_relative_to(
                ROOT.parent / "shared"
            ):
                return read
            already_read[key] = read
        return replace(already_read[key], tables=list(map(copy.copy, already_read[key].tables)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "_read_file", remembering)
        yield
