"""Forecast school rolls, and write the results."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from popgrp._documents.page import write_page
from popgrp._documents.word import write_word
from popgrp._documents.workbook.writer import write_workbook
from popgrp._files import AnyPath
from popgrp._schools import report
from popgrp._schools.reading import read_schools
from popgrp._schools.results import RollForecast, forecast_rolls
from popgrp._schools.sheets import write_template as write_template
from popgrp._tasks import (
    Destination,
    Outcome,
    PublicResult,
    Writers,
    csv_writers,
    data_frame,
    results_folder,
)

if TYPE_CHECKING:
    import pandas

RESULTS = "school-places"


class SchoolPlaces(PublicResult[RollForecast]):
    """The result of `school_places`. Its tables have the columns of the CSV files.

    >>> popgrp.school_places("demo/schools/schools.xlsx")
    <SchoolPlaces ...>
    """

    def __repr__(self) -> str:
        return f"<SchoolPlaces {self._results.inputs.name!r}>"

    def rolls(self) -> "pandas.DataFrame":
        """The pupils of each Group and year group, by the year in which the academic year ends."""
        return data_frame(report.rolls(self._results))

    def places(self) -> "pandas.DataFrame":
        """Each phase's pupils, places and shortfall, from the latest year of rolls on."""
        return data_frame(report.places(self._results))


def school_places(workbook: AnyPath) -> SchoolPlaces:
    """Forecast school rolls. Raises `InputError` if the workbook cannot give them.

    >>> list(popgrp.school_places("demo/schools/schools.xlsx").rolls().columns)
    ['year', 'group', 'year_group', 'value']
    """
    return SchoolPlaces(forecast_rolls(read_schools(Path(workbook))))


def run_school_places(
    workbook: AnyPath,
    out: AnyPath | None = None,
    *,
    csv: bool = False,
    html: bool = False,
    docx: bool = False,
) -> SchoolPlaces:
    """Do what `popgrp schools` does: forecast the rolls and write the results.

    >>> popgrp.run_school_places("demo/schools/schools.xlsx", "places", docx=True)
    <SchoolPlaces ...>
    """
    return SchoolPlaces(run(workbook, out, csv, html, docx).results)


def run(
    path: AnyPath, out: AnyPath | None, csv: bool, html: bool = False, docx: bool = False
) -> Outcome[RollForecast]:
    forecast = forecast_rolls(read_schools(Path(path)))
    shown = report.report(forecast)
    writers: Writers = {
        f"{RESULTS}.xlsx": partial(write_workbook, shown),
        f"{RESULTS}.html": partial(write_page, shown),
        f"{RESULTS}.docx": lambda file: write_word(report.chapter(forecast), file),
        **csv_writers({"schools": report.rolls, "places": report.places}, forecast),
    }
    folder, read = results_folder(path, out), forecast.provenance.files
    destination = Destination(folder, writers, read, csv=csv, html=html, docx=docx)
    findings = [*shown.findings, *forecast.basis]
    return destination.write(forecast, writers, forecast.problems, findings=findings, report=shown)
