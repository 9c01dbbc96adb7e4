"""A result for any place and period. It is projected again, so its inputs must be unchanged."""

from pathlib import Path

from popgrp._caching import cached_property
from popgrp._documents.report import Report
from popgrp._projection.engine.run import project
from popgrp._projection.reports.chapter import chapter
from popgrp._projection.reports.comparison import ComparedProjections, comparison
from popgrp._projection.reports.reporter import Reporter
from popgrp._projection.tasks.compare import detail_to_compare, labels_of
from popgrp._projection.tasks.run import reporter_for
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._workbooks.reading.opening import WorkbookCache


class Views:
    """Those of a run if there is one path, and otherwise of a comparison."""

    def __init__(self, paths: list[Path]) -> None:
        cache, self._workbooks = WorkbookCache(), labels_of(paths)
        inputs = [inputs_of(path, cache) for path in paths]
        self._projections = [
            project(one, "population" if len(paths) == 1 else detail_to_compare(one))
            for one in inputs
        ]
        if len(paths) == 1:
            figures = self._reporter.figures
            self.places, self.years, self.period = (
                figures.labels,
                figures.years,
                self._reporter.period,
            )
        else:
            whole = ComparedProjections(self._projections, self._workbooks)
            self.places, self.years, self.period = whole.places, whole.years, whole.plan

    @cached_property
    def _reporter(self) -> Reporter:
        return reporter_for(self._projections[0])[0]

    def report(self, place: int, first: int, last: int, as_chapter: bool = False) -> Report:
        if len(self._projections) == 1:
            report = self._reporter.report_for(place, first, last)
            names = [report.title]
        else:
            compared = ComparedProjections(self._projections, self._workbooks, (first, last), place)
            report, names = comparison(compared), list(compared.names)
        scenarios = dict(zip(names, (one.scenario for one in self._projections), strict=True))
        return chapter(report, scenarios, first) if as_chapter else report
