"""The audit trail: the release and inputs behind some results, and every warning and note."""

from collections.abc import Mapping, Sequence

from popgrp._documents.report import Section, text_columns
from popgrp._problems import Problem, cause_with_repeats, year_ranges
from popgrp._provenance import Provenance
from popgrp._version import __version__


def audit_section(
    source: Provenance, problems: Sequence[Problem], options: Mapping[str, object] | None = None
) -> Section:
    """The audit trail. `options` are those of the command, and are listed among the settings."""
    lines = [
        ("Release", "popgrp", __version__, ""),
        *(("Setting", name, str(value), "The call") for name, value in (options or {}).items()),
        *(("Setting", e.name, e.value, str(e.place) or "Default") for e in source.settings),
        *(("Input", e.name, e.value, str(e.place)) for e in source.inputs),
        *(("File checksum", file.label, file.sha256, "") for file in source.files),
        *map(_problem_line, problems),
        *(("From the inputs", name, text, str(place)) for name, text, place in source.notes),
    ]
    return Section(
        "Audit",
        "Audit",
        "A warning deserves a look. A note says what was filled in. "
        "A checksum (SHA-256) changes whenever its file does.",
        "The release, settings and input files behind these figures, every warning and note, and "
        "the Notes and Source cells of the inputs.",
        text_columns(("Kind", "Item", "Detail", "Where"), lines),
    )


def warning_findings(problems: Sequence[Problem]) -> list[str]:
    """A finding that sends the reader to the warnings, if there are any."""
    count = sum(problem.severity == "warning" for problem in problems)
    noun = "warning" if count == 1 else "warnings"
    return [f"Before you use these figures, read the {count} {noun} on Audit."] if count else []


def _problem_line(problem: Problem) -> tuple[str, str, str, str]:
    detail = f"{cause_with_repeats(problem, most_cells=200)} {problem.remedy}".strip()
    return problem.severity.capitalize(), year_ranges(problem.years), detail, str(problem.place)
