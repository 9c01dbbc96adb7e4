"""reporter.xlsx, and the same report for a web page: the tables and charts of one projection."""

from collections.abc import Sequence
from pathlib import Path

from popgrp._documents.report import Column, Report, Section, key_columns
from popgrp._documents.workbook.style import ORDERED
from popgrp._documents.workbook.writer import open_workbook, write_cell
from popgrp._problems import Problem, year_ranges
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.reports import summaries
from popgrp._projection.reports.caveats import caveats
from popgrp._projection.reports.reporter import checks, headlines, places
from popgrp._projection.reports.reporter.dashboard import DASHBOARD, write_choices, write_dashboard
from popgrp._projection.reports.reporter.figures import MOST_PLACES, ReportFigures
from popgrp._projection.reports.reporter.formulas import LiveText, join
from popgrp._projection.reports.reporter.selection import DATA, Selection
from popgrp._projection.reports.reporter.topics import topics

_NIL = 1e-6


class Reporter:
    """The report of one projection, which can be written as a workbook with drop-downs.

    `without_targets` is the same scenario projected with no targets. `problems` are listed after
    the projection's own.
    """

    def __init__(
        self,
        projection: ProjectionResults,
        without_targets: ProjectionResults | None = None,
        problems: Sequence[Problem] = (),
    ) -> None:
        figures = ReportFigures(projection, without_targets)
        period = summaries.plan_period(projection.scenario, figures.years)
        self._chosen = chosen = Selection(figures, 0, *period)
        found = checks.findings(figures, (*projection.problems, *problems))
        notes, charted = caveats(projection.scenario), list(topics(chosen))
        fixed = [*places.tables(projection), checks.section(found)]
        self._live, self._fixed = (
            [s.with_caveats(notes) for s in some] for some in (charted, fixed)
        )
        live = [
            _without_nil(each)._replace(subject=_subject(chosen, each).value) for each in charted
        ]
        self.report = Report(
            projection.scenario.name,
            f"{_introduction(figures)} {checks.verdict(found)}",
            chosen.subject.value,
            [sentence.value for sentence in headlines.sentences(chosen) if sentence.value],
            [*live, *fixed],
        ).with_caveats(notes)
        """The report for all Groups together, over the plan period."""

    def write(self, path: Path) -> None:
        chosen, figures = self._chosen, self._chosen.figures
        scenario = LiveText(self.report.title, f"{DASHBOARD}!$A$2")
        with open_workbook(self.report, path) as writer:
            book = writer.book
            choice = "a Group" if figures.offers_everywhere else "a larger area"
            about = f"Choose {choice} and two years, for headline figures and the main charts."
            dashboard = writer.add_sheet(DASHBOARD, DASHBOARD, about)
            charts = []
            for section in self._live:
                sheet, source = writer.add_section(section)
                sheet.set_tab_color(ORDERED[1])
                caption = join(scenario, ": ", _subject(chosen, section))
                write_cell(sheet, 1, 0, caption.value, book.format(bold=True), caption.formula)
                if section.chart:
                    charts.append((section.chart, source))
            write_dashboard(book, dashboard, chosen, charts)
            writer.add_sections(self._fixed)
            # Sorting it would put one place's figures under another's name.
            sheet, data = writer.add_section(_data(chosen), sortable=False)
            sheet.protect()
            write_choices(writer, chosen, data)


def _without_nil(section: Section) -> Section:
    """A page shows one place, so it leaves out the series that are nil there in every year."""
    key, *figures = section.columns
    nil = {one.heading for one in figures if (abs(one.values) < _NIL).all()}
    if not nil or len(nil) == len(figures) or key.heading != "Year" or "Target" in nil:
        return section
    chart = section.chart
    if chart:
        chart = chart._replace(series=[one for one in chart.series if one.name not in nil])
    columns = [key, *(one for one in figures if one.heading not in nil)]
    return section._replace(columns=columns, chart=chart if chart and chart.series else None)


def _subject(chosen: Selection, section: Section) -> LiveText:
    """The place that a section is about, with the period too if its lines are ages."""
    return chosen.subject if section.columns[0].heading == "Age" else chosen.name


def _introduction(figures: ReportFigures) -> str:
    years, later = figures.years, figures.estimate_years[1:]
    text = f"A projection from {years[0]} to {years[-1]}."
    if later:
        text += f" It is fitted to estimates or other constraints in {year_ranges(later)}."
    text += " It shows what would follow from its assumptions, not what will happen."
    if not figures.offers_everywhere:
        text += f" With more than {MOST_PLACES} places, the dashboard offers no single Groups."
    return text


def _data(chosen: Selection) -> Section:
    """The Data sheet. It is made last, when it is known which series the formulas look up."""
    labels, years = chosen.figures.labels, chosen.years
    return Section(
        DATA,
        "Workings: the figures behind the charts",
        "Formulas find these figures by position, so the sheet is protected against sorting. A "
        "flow is given under the year that it ends in.",
        "The figures that the other sheets look up, for every place and year.",
        [
            *key_columns({"Place": labels, "Year": years}),
            *(Column(each.name, each.values.T.ravel(), each.number_format) for each in chosen.used),
        ],
        keys=2,
    )
