"""reporter.xlsx, and the same report for a web page: the tables and charts of one projection."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from popgrp._caching import cached_property
from popgrp._documents.report import Column, Report, Section, key_columns
from popgrp._documents.workbook.style import ORDERED
from popgrp._documents.workbook.writer import open_workbook, write_cell
from popgrp._problems import Problem, year_ranges
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.reports import needs, summaries
from popgrp._projection.reports.caveats import caveats
from popgrp._projection.reports.chapter import chapter
from popgrp._projection.reports.needs.subject import Need
from popgrp._projection.reports.reporter import checks, headlines, maps, places
from popgrp._projection.reports.reporter.dashboard import DASHBOARD, write_choices, write_dashboard
from popgrp._projection.reports.reporter.figures import MOST_PLACES, ReportFigures
from popgrp._projection.reports.reporter.formulas import LiveText, join
from popgrp._projection.reports.reporter.selection import DATA, Selection
from popgrp._projection.reports.reporter.topics import main_topics, topics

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
        self.figures = figures = ReportFigures(projection, without_targets)
        self.period = summaries.plan_period(projection.scenario, figures.years)
        self._found = checks.findings(figures, (*projection.problems, *problems))
        self._caveats = caveats(projection.scenario)

    @cached_property
    def report(self) -> Report:
        """The report for all Groups together, over the plan period."""
        return self._report(*self._usual)._replace(places=self._each_place)

    @cached_property
    def _usual(self) -> tuple[Selection, list[Section], list[Section]]:
        """What both `report` and the workbook show."""
        return self._sections(0, *self.period)

    def _sections(
        self, place: int, first: int, last: int
    ) -> tuple[Selection, list[Section], list[Section]]:
        """A choice, the sections that follow the dashboard, and those that do not."""
        chosen = Selection(self.figures, place, first, last)
        return chosen, list(topics(chosen)), self._fixed(chosen)

    def report_for(self, place: int, first: int, last: int) -> Report:
        """`place` is a position among the `labels` of the figures."""
        return self._report(*self._sections(place, first, last))

    def chapter(self, place: int, first: int, last: int) -> Report:
        scenario = self.figures.projection.scenario
        return chapter(self.report_for(place, first, last), {scenario.name: scenario}, first)

    def _each_place(self) -> Iterator[Report]:
        for place, label in list(enumerate(self.figures.labels))[1:]:
            chosen = Selection(self.figures, place, *self.period)
            own = [need.sections[0] for need in _needs(chosen)]
            yield self._report(chosen, list(main_topics(chosen)), own)._replace(title=label)

    def _fixed(self, chosen: Selection) -> list[Section]:
        """The sections that do not follow the dashboard."""
        projection, period = self.figures.projection, (chosen.first, chosen.last)
        return [
            *(section for need in _needs(chosen) for section in need.sections),
            *maps.sections(projection, *period),
            *places.tables(projection, *period),
            checks.section(self._found),
        ]

    def _report(self, chosen: Selection, charted: list[Section], fixed: list[Section]) -> Report:
        live = [_without_nil(one)._replace(subject=_subject(chosen, one).value) for one in charted]
        sentences = [sentence.value for sentence in headlines.sentences(chosen) if sentence.value]
        return Report(
            self.figures.projection.scenario.name,
            f"{_introduction(self.figures)} {checks.verdict(self._found)}",
            chosen.subject.value,
            [*sentences, *(need.finding for need in _needs(chosen))],
            [*live, *fixed],
        ).with_caveats(self._caveats)

    def write(self, path: Path) -> None:
        figures, (chosen, live, fixed) = self.figures, self._usual
        report = self._report(chosen, [], [])
        scenario = LiveText(report.title, f"{DASHBOARD}!$A$2")
        with open_workbook(report, path) as writer:
            book = writer.book
            choice = "a Group" if figures.offers_everywhere else "a larger area"
            about = f"Choose {choice} and two years, for headline figures and the main charts."
            dashboard = writer.add_sheet(DASHBOARD, DASHBOARD, about)
            charts = []
            for section in (one.with_caveats(self._caveats) for one in live):
                sheet, source = writer.add_section(section)
                sheet.set_tab_color(ORDERED[1])
                caption = join(scenario, ": ", _subject(chosen, section))
                write_cell(sheet, 1, 0, caption.value, book.format(bold=True), caption.formula)
                if section.chart:
                    charts.append((section.chart, source))
            write_dashboard(book, dashboard, chosen, charts)
            writer.add_sections(one.with_caveats(self._caveats) for one in fixed)
            # Sorting it would put one place's figures under another's name.
            sheet, data = writer.add_section(_data(chosen), sortable=False)
            sheet.protect()
            write_choices(writer, chosen, data)


def _needs(chosen: Selection) -> list[Need]:
    projection = chosen.figures.projection
    place = projection.scenario.places[chosen.figures.offered[chosen.place]]
    return needs.needs_of(needs.Subject(projection, place, chosen.first, chosen.last))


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
    years, later = figures.years, figures.constrained_years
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
