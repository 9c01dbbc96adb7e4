"""Today's product offers all that each release's record holds."""

import re

import pytest
from release.api import describe_api
from release.commands import describe_commands
from release.comparing import RELEASES, losses, recorded
from release.files import describe_files, every_row
from release.running import call, copy_inputs

WRITING = sorted({command for release in RELEASES for command in recorded(release, "files")})


def assert_kept(topic, now):
    lost = [loss for name in RELEASES for loss in losses(recorded(name, topic), now, name)]
    assert not lost, "\n".join(lost)


def test_the_python_api_is_kept(tmp_path):
    assert_kept("api", describe_api(copy_inputs(tmp_path)))


def test_commands_and_flags_are_kept():
    assert_kept("commands", describe_commands())


def promised(files):
    """An import's scenarios and reports are. Its inputs' files and years are its assumptions."""
    return {
        name: one for name, one in files.items() if not re.match(r"imported/(?!results).*/", name)
    }


@pytest.mark.parametrize("command", WRITING, ids=lambda line: " ".join(line.split()[:2]))
def test_result_files_are_kept(command, tmp_path):
    now = describe_files(command, copy_inputs(tmp_path), every_row)
    lost = [
        loss
        for name in RELEASES
        for loss in losses(promised(recorded(name, "files").get(command, {})), now, name)
    ]
    assert not lost, "\n".join(lost)


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("-h", 0),
        ("run --help", 0),
        ("--version", 0),
        ("check town/scenario", 0),
        ("check absent.xlsx", 1),
        ("run", 2),
    ],
)
def test_exit_statuses_are_kept(command, status, tmp_path):
    done = call(command, copy_inputs(tmp_path))
    assert done.returncode == status
    assert "Traceback" not in done.stderr
