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
    begin = files._begin

    def remembering(named, label, problems):
        key = named, label
        finish = None if key in already_read else begin(named, label, problems)
        return lambda: finished(key, finish, problems)

    def finished(key, finish, problems):
        if finish:
            before, read = len(list(problems)), finish()
            if len(list(problems)) > before or not key[0].path.is_relative_to(
                ROOT.parent / "shared"
            ):
                return read
            already_read[key] = read
        return replace(already_read[key], tables=list(map(copy.copy, already_read[key].tables)))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "_begin", remembering)
        yield
