"""The workbooks and tables that report population accounts and their projections."""

from collections.abc import Callable
from pathlib import Path

from popgrp._accounts.model.results import AccountsResults
from popgrp._accounts.reports import accounts, comparisons, projection
from popgrp._documents.audit import audit_section, warning_findings
from popgrp._documents.report import Report
from popgrp._documents.workbook.writer import write_workbook
from popgrp._provenance import Provenance

REPORTS: dict[str, Callable[[AccountsResults], Report]] = {
    "accounts": accounts.report,
    "projection": projection.report,
    "closures": comparisons.closures,
    "specifications": comparisons.specifications,
    "calibration": comparisons.calibration,
}


def write_report(results: AccountsResults, source: Provenance, name: str, path: Path) -> None:
    report = REPORTS[name](results)
    findings = [*report.findings, *warning_findings(results.problems)]
    sections = [*report.sections, audit_section(source, results.problems)]
    title = f"{report.title}: {name}"
    write_workbook(report._replace(title=title, findings=findings, sections=sections), path)
