"""The workbooks and tables that report population accounts and their projections."""

from collections.abc import Callable
from pathlib import Path

from popgrp._accounts.model.results import AccountsResults
from popgrp._accounts.reports import accounts, comparisons, projection
from popgrp._documents.audit import audit, warnings_in
from popgrp._documents.report import Report
from popgrp._documents.workbook.sheets import workbook
from popgrp._provenance import Provenance

REPORTS: dict[str, Callable[[AccountsResults], Report]] = {
    "accounts": accounts.report,
    "projection": projection.report,
    "closures": comparisons.closures,
    "specifications": comparisons.specifications,
    "calibration": comparisons.calibration,
}


def write_report(study: AccountsResults, source: Provenance, name: str, path: Path) -> None:
    report = REPORTS[name](study)
    report = report._replace(
        title=f"{report.title}: {name}", findings=[*report.findings, *warnings_in(study.problems)]
    )
    with workbook(path, report) as sheets:
        for section in (*report.sections, audit(source, study.problems)):
            sheets.add(section)
