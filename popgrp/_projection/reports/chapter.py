"""A report arranged as a chapter to be read: definitions first, and assumptions last."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from popgrp._documents.report import Report, Section, text_columns
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import figure, listed, year_ranges
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.matched_households import as_given
from popgrp._projection.reports.differences import described, sheets_of
from popgrp._projection.reports.needs import PART as NEEDS

_RESULTS, _PLACES, _CAVEATS = "The projection", "Groups and areas", "Caveats"
_APPENDIX = "Appendix: the assumptions"
_PARTS = {
    **dict.fromkeys(("Plan period", "Sums of Groups", "Summary by Group"), _PLACES),
    "Where the change falls": _PLACES,
    **dict.fromkeys(("Checks", "Scenarios"), _CAVEATS),
}
_FOR_THE_WORKBOOK = {
    *("Five-year bands", "Single ages", "Population by Group", "Sites by year"),
    *("Differences", "Why, by Group"),
}
_STEP, _FEW_ROWS, _FEW_VALUES = 5, 8, 3


def chapter(report: Report, scenarios: Mapping[str, ScenarioInputs], first: int) -> Report:
    """`scenarios` are by name. Tables by year keep every fifth, counted from `first`."""
    order = (_RESULTS, NEEDS, _PLACES, _CAVEATS)
    sections = [
        _thinned(one, first)._replace(part=one.part or _PARTS.get(one.name, _RESULTS))
        for one in report.sections
        if one.name not in _FOR_THE_WORKBOOK
        and not (one.title.endswith("in each scenario") and len(one.columns) == 2)
    ]
    sections.sort(key=lambda one: order.index(one.part))
    return report._replace(sections=[_definitions(scenarios), *sections, *_assumptions(scenarios)])


def _thinned(section: Section, first: int) -> Section:
    if section.columns[0].heading != "Year" or section.lines <= 2 * _STEP:
        return section
    labels = section.columns[0].values.tolist()
    years = [int(one[:4]) + 1 if isinstance(one, str) else one for one in labels]
    kept = [
        at
        for at, year in enumerate(years)
        if (year - first) % _STEP == 0 or year in (years[0], years[-1])
    ]
    return section.only(kept)._replace(units=f"{section.units} The table gives every fifth year.")


def _definitions(scenarios: Mapping[str, ScenarioInputs]) -> Section:
    title = "The scenario" + "s" * (len(scenarios) > 1)
    lines = (
        (name, one.provenance.files[0].label if one.provenance.files else "", _definition(one))
        for name, one in scenarios.items()
    )
    return Section(
        title,
        title,
        "Each year, people grow a year older, and births, deaths and migrants are added or taken "
        "away by sex and single year of age. The appendix gives the source of each assumption.",
        "What each scenario assumes.",
        text_columns(("Scenario", "Workbook", "Definition"), lines),
        source="The scenario workbooks",
        part=title,
    )


def _definition(scenario: ScenarioInputs) -> str:
    """Made from the inputs themselves, as a description that was typed could be out of date."""
    said = [f"From the population of {scenario.base_year}, to {scenario.last_year}."]
    if typed := {year for row in scenario.estimates for year in row.values if year}:
        said.append(f"The population is fitted to given figures in {year_ranges(typed)}.")
    trained: dict[str, list[str]] = {}
    for one in scenario.components:
        if one.training:
            years = year_ranges(range(one.training.first, one.training.last + 1))
            trained.setdefault(years, []).append(one.name)
    said += [f"The trend in {listed(names, 9)} is that of {y}." for y, names in trained.items()]
    levels = [(flow.sign, flow.component.levels) for flow in scenario.flows]
    if any(rows for _, rows in levels):
        last = scenario.last_year
        net = sum(sign * sum(rows.at(last).value.tolist()) for sign, rows in levels if rows)
        if net == net and all(
            rows or not f.component.rates
            for f, (_, rows) in zip(scenario.flows, levels, strict=True)
        ):
            said.append(f"Before any factor or target, net migration in {last} is {round(net):+,}.")
    for measure in scenario.targets.kinds:
        rows = scenario.targets.of(measure)
        way = "migration" if scenario.by_migration(measure) else "changing its rates"
        start = min(min(row.values) for row in rows) or scenario.base_year + 1
        said.append(f"From {start}, a target for {measure.lower()} is met by {way}.")
    if factors := as_given(scenario).factors:
        said.append(f"Factors multiply {listed(factors.kinds, 9)}.")
    return " ".join(said)


def _assumptions(scenarios: Mapping[str, ScenarioInputs]) -> Iterator[Section]:
    """In full for the first scenario. Each other lists only what differs."""
    known: set[tuple[str, ...]] = set()
    for name, scenario in scenarios.items():
        lines = [line for line in _assumed(scenario) if line not in known]
        units = "Each line gives the file and cell in which it was typed."
        if known:
            units = "Only what differs from the first scenario."
            first = next(iter(scenarios.values()))
            dropped = {e.name for e in first.provenance.inputs}
            dropped -= {e.name for e in scenario.provenance.inputs}
            lines += [(one, "Left out", "") for one in sorted(dropped)]
        known = known or set(lines)
        yield Section(
            "Assumptions",
            f"Assumptions: {name}",
            units,
            f"The settings and input sheets of {name}, with their files and cells.",
            text_columns(("Assumption", "Value", "File and cell"), lines),
            source="The workbooks named",
            part=_APPENDIX,
        )


def _assumed(scenario: ScenarioInputs) -> Iterator[tuple[str, ...]]:
    source = scenario.provenance
    for entry in (*source.settings, *source.inputs):
        if entry.place.workbook and entry.name != "Name":
            yield entry.name, entry.value, str(entry.place)
    credits: dict[tuple[str, str], str] = {}
    for note in source.notes:
        if note.name == "Source":
            credits.setdefault((note.place.workbook, note.place.sheet), note.value)
    for _, (owner, rows) in sheets_of(as_given(scenario)):
        by_sheet: dict[tuple[str, str], list[Row]] = {}
        for row in rows:
            by_sheet.setdefault((row.place.workbook, row.place.sheet), []).append(row)
        for (book, sheet), own in by_sheet.items():
            own.sort(key=lambda row: row.line)
            what = f"{owner}, {sheet}".strip(", ")
            if len(own) <= _FEW_ROWS and all(len(row.values) <= _FEW_VALUES for row in own):
                yield from ((f"{what}: {described(r)}", _values(r), str(r.place)) for r in own)
                continue
            credit = f" Source: {credits[book, sheet]}" if (book, sheet) in credits else ""
            yield what, f"{_extent(own)}{credit}", f"{own[0].place}{_to(own)}"


def _values(row: Row) -> str:
    each = (
        figure(value) + (f" in {year}" if year != EVERY_YEAR else "")
        for year, value in sorted(row.values.items())
    )
    return "; ".join(each) + " and after" * row.continues


def _extent(rows: Iterable[Row]) -> str:
    rows = list(rows)
    years = sorted({year for row in rows for year in row.values if year != EVERY_YEAR})
    when = f", for {year_ranges(years) if len(years) < 3 else f'{years[0]} to {years[-1]}'}"
    return f"{len(rows):,} line{'s' * (len(rows) > 1)}{when * bool(years)}."


def _to(rows: Sequence[Row]) -> str:
    last = rows[-1].place_in(max(rows[-1].values)).cell
    return f":{last}" if last and last != rows[0].place.cell else ""
