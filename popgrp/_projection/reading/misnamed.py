"""A line of `Inputs` that names the workbook of some other input."""

import re
from collections.abc import Mapping

from popgrp._problems import Problems
from popgrp._projection import layouts
from popgrp._projection.engine.review.rules import WRONG_WORKBOOK
from popgrp._projection.reading.faulty_sheets import RowsBySheet
from popgrp._projection.reading.inputs import Input, direction
from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.labels import display_text
from popgrp._workbooks.reading.opening import sheets_called
from popgrp._workbooks.schema import ABOUT

_ARRIVALS, _DEPARTURES = "arrivals", "departures"
_WORDS = {
    layouts.FERTILITY.name: r"fertility|births?",
    layouts.MORTALITY.name: r"mortality|deaths?",
    layouts.HOUSEHOLDS.name: r"households?|headship",
    layouts.LABOUR_FORCE.name: r"labou?r|activity|workforce",
    _ARRIVALS: r"in$|in ?(?:flows?|migra\w+)|immigra\w+|arrivals?",
    _DEPARTURES: r"out|outflows?|outmigra\w+|emigra\w+|departures?",
}


def check_workbooks(
    inputs: list[Input],
    workbooks: Mapping[str, Workbook | None],
    sheets: Mapping[str, RowsBySheet],
    problems: Problems,
) -> None:
    rated = [
        (each, workbook)
        for each in inputs
        if (workbook := workbooks.get(each.name))
        and any(sheets[each.name][name] for name in ("Rates", "Counts", "Life table"))
    ]
    doubts = {each.name: _meant_for_another(each, workbook) for each, workbook in rated}
    for position, (each, workbook) in enumerate(rated):
        twins = [other for other, same in rated[:position] if same.path == workbook.path]
        if doubts[each.name]:
            cause = f"'{workbook.label}' seems to hold {doubts[each.name].lower()}"
        elif twins and not doubts[twins[0].name]:
            cause = f"'{workbook.label}' is the workbook of {twins[0].name} too"
        else:
            continue
        WRONG_WORKBOOK.warn(
            problems,
            each.line.place("Workbook"),
            f"{cause}, but its figures were used for {each.name}.",
            "Check that each input names its own workbook.",
        )


def _meant_for_another(each: Input, workbook: Workbook) -> str:
    """What its file name or title says that it holds, if that is not what the input needs."""
    needed = each.book.name
    if each.book is layouts.FLOW:
        needed = _ARRIVALS if direction(each.name) > 0 else _DEPARTURES
    for label in (workbook.path.stem, _title(workbook)) if needed in _WORDS else ():
        words = " ".join(re.findall(r"[a-z]+", label.casefold()))
        said = [kind for kind, pattern in _WORDS.items() if re.search(rf"\b(?:{pattern})\b", words)]
        if said and needed not in said:
            return said[0]
    return ""


def _title(workbook: Workbook) -> str:
    """The last part of a template's title, which may start with the name of a place."""
    names = sheets_called(workbook, ABOUT)
    sheet = workbook.sheet(names[0], Problems()) if names else None
    return re.split("[:,]", display_text(sheet.lines[0][1][0]))[-1] if sheet and sheet.lines else ""
