"""What made some results, and what deserves a second look."""

from collections.abc import Sequence

from popgrp._documents.report import Section, worded
from popgrp._problems import Problem, listed, year_ranges
from popgrp._provenance import Provenance
from popgrp._version import __version__

HEADINGS = ("Kind", "Item", "Detail", "Where")
GUIDE = (
    "A warning deserves a look. A note says what was filled in. "
    "A checksum (SHA-256) changes whenever its file does."
)
ABOUT = (
    "The release, settings and input files behind these figures, every warning and note, and "
    "the Notes and Source cells of the inputs."
)


def lines(source: Provenance, problems: Sequence[Problem]) -> list[tuple[str, str, str, str]]:
    return [
        ("Release", "popgrp", __version__, ""),
        *(("Setting", e.name, e.value, str(e.place) or "Default") for e in source.settings),
        *(("Input", e.name, e.value, str(e.place)) for e in source.inputs),
        *(("File checksum", file.label, file.sha256, "") for file in source.files),
        *map(_problem, problems),
        *(("From the inputs", e.name, e.value, str(e.place)) for e in source.notes),
    ]


def audit(source: Provenance, problems: Sequence[Problem]) -> Section:
    return Section("Audit", "Audit", GUIDE, ABOUT, worded(HEADINGS, lines(source, problems)))


def warnings_in(problems: Sequence[Problem]) -> list[str]:
    """A finding that keeps warnings from being overlooked."""
    count = sum(problem.severity == "warning" for problem in problems)
    if not count:
        return []
    return [f"Before you use these figures, read the {count} warning{'s' * (count > 1)} on Audit."]


def _problem(problem: Problem) -> tuple[str, str, str, str]:
    sentences = [problem.cause]
    if len(problem.years) > 1:
        sentences.append(f"Likewise in {year_ranges(problem.years[1:])}.")
    if problem.also:
        sentences.append(f"Likewise at {listed(problem.also, 200)}.")
    detail = " ".join([*sentences, problem.remedy]).strip()
    return problem.severity.capitalize(), year_ranges(problem.years), detail, str(problem.place)
