"""The command that writes the workbooks of the one-day course."""

from popgrp._cli.commands.starting import FolderArgument
from popgrp._cli.terminal import say


def course(folder: FolderArgument) -> None:
    """Write the one-day course: each lesson's starting workbooks and its solution."""
    from popgrp._course import write_course
    from popgrp._files.starting import fill

    files = fill(folder, write_course)
    say(f"Wrote {len(files)} files to {folder}.")
    say("The lessons are in docs/course. The first opens lesson-01/by-hand.xlsx.")


COMMANDS = {"course": course}
