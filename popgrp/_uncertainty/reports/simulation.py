"""uncertainty.xlsx and its CSV files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from popgrp._documents.audit import audit_section, warning_findings
from popgrp._documents.long_tables import Block
from popgrp._documents.report import (
    Column,
    Report,
    Section,
    format_number,
    key_columns,
    text_columns,
)
from popgrp._documents.workbook.style import PER_CENT, TWO_PLACES, WHOLE
from popgrp._documents.workbook.writer import open_workbook
from popgrp._numerics.arrays import Floats
from popgrp._problems import listed
from popgrp._projection.engine.measures import DWELLINGS, NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, LIFE_EXPECTANCY, POPULATION, TFR
from popgrp._projection.reports.caveats import caveats
from popgrp._projection.reports.summaries import plan_period
from popgrp._uncertainty.model.explanations import sources
from popgrp._uncertainty.model.reported import age_bands
from popgrp._uncertainty.model.simulation import FINE, SimulationResults, exceeding, percentiles
from popgrp._uncertainty.reports.fans import Fan, Fans
from popgrp._uncertainty.reports.percentiles import (
    PERCENTILE_UNITS,
    percentile_block,
    percentile_columns,
)

_MOST_CHARTED, _MOST_LINES = 400, 200_000
_SCENARIO = "The scenario"


def headline_measures(simulation: SimulationResults) -> list[str]:
    """The names of the population and of the forecasts derived from it."""
    bands = age_bands(simulation.scenario)
    return [name for name in _levels(simulation) if name not in bands]


def blocks(simulation: SimulationResults, bands: bool = False) -> Iterator[Block]:
    """The percentiles of the measures of summary.csv, or else of the age bands."""
    banded, places = age_bands(simulation.scenario), simulation.scenario.places
    for index, year in enumerate(simulation.years):
        known = simulation.plan.measures if index else _levels(simulation)
        measures = [name for name in known if (name in banded) == bands]
        yield percentile_block(
            np.stack([simulation.percentiles[name][index] for name in measures], axis=1),
            year,
            group=(place.name for place in places),
            measure=map(str.lower, measures),
        )


def write_simulation(simulation: SimulationResults, path: Path) -> None:
    scenario, options, last = simulation.scenario, simulation.plan.options, simulation.years[-1]
    fans = _fans(simulation)
    called = {
        "Runs": options.runs,
        "Seed": options.seed,
        "Centred on": options.centre,
        "Chance variation": "yes" if options.chance else "no",
        "First year that varies": simulation.plan.years[0],
        "Release of numpy": np.__version__,
    }
    source = replace(scenario.provenance, notes=scenario.provenance.notes + simulation.given.notes)
    audit = audit_section(source, simulation.problems, called)
    report = Report(
        scenario.name,
        f"The ranges of {options.runs:,} runs of this scenario, {centring(simulation)}. "
        f"{what_is_left_out(simulation)} ",
        f"All Groups in {last}",
        [
            *homes_a_year(simulation),
            *(finding_on(simulation, name) for name in headline_measures(simulation)),
            *warning_findings(simulation.problems),
        ],
        [change_section(simulation), *_tables(simulation), *method_sections(simulation), audit],
    ).with_caveats(caveats(scenario))
    with open_workbook(report, path) as writer:
        own = [(name, round(simulation.central(name)[-1, -1])) for name in _levels(simulation)]
        fans.write_questions(writer, own)
        charts = fans.write_charts(writer)
        writer.add_sections(report.sections)
        fans.write_workings(writer, charts)


def _levels(simulation: SimulationResults) -> list[str]:
    return [m for m in simulation.plan.measures if not np.isnan(simulation.central(m)[0, -1])]


def centring(simulation: SimulationResults) -> str:
    centre = "its own assumptions" if simulation.plan.options.centre == "scenario" else "history"
    return f"centred on {centre} and varied from {simulation.plan.years[0]} on"


def what_is_left_out(simulation: SimulationResults) -> str:
    derived = [forecast.name.lower() for forecast in simulation.scenario.forecasts]
    return (
        "They show swings in births, deaths and migration like those of the history, or as typed. "
        "They leave out errors in the base population and the estimates"
        + (f", changes in the rates for {listed(derived)}," if derived else "")
        + " and events without precedent."
    )


def homes_a_year(simulation: SimulationResults) -> list[str]:
    """The finding that a plan turns on, if there are dwellings."""
    if DWELLINGS not in headline_measures(simulation):
        return []
    first, last = plan_period(simulation.scenario, simulation.years)
    change = simulation.runs(DWELLINGS, last) - simulation.runs(DWELLINGS, first)
    _, low, _, middle, _, high, _ = map(format_number, percentiles(change / (last - first))[-1])
    if low == high:
        return [f"Homes a year, {first} to {last}: {middle}, because the scenario fixes them."]
    return [
        f"Homes a year, {first} to {last}: {middle} in the middle run, and from {low} to {high} in "
        "80% of runs."
    ]


def finding_on(simulation: SimulationResults, measure: str) -> str:
    central = simulation.central(measure)[-1, -1]
    runs = simulation.runs(measure, simulation.years[-1])
    lowest, low, _, middle, _, high, highest = map(
        format_number, simulation.percentiles[measure][-1, -1]
    )
    if lowest == highest:
        return f"{measure}: {middle} in nearly every run, because the scenario fixes it."
    return (
        f"{measure}: 80% of runs lie between {low} and {high}, and 95% between {lowest} and "
        f"{highest}. The middle run has {middle}. The scenario's own {format_number(central)} is "
        f"exceeded in {exceeding(runs[:, -1], central):.0%} of runs."
    )


def _fans(simulation: SimulationResults) -> Fans:
    places, groups = simulation.scenario.places, len(simulation.scenario.dimensions.groups)
    # With very many Groups, only the larger areas are charted.
    shown = slice(
        0 if len(places) <= _MOST_CHARTED else max(groups, len(places) - _MOST_CHARTED), None
    )
    derived = headline_measures(simulation)[1:]
    fans = {}
    bands = age_bands(simulation.scenario)
    for name in (POPULATION, *derived, *bands, BIRTHS, DEATHS, NET_MIGRATION):
        people = "People" if name in _levels(simulation) else "People in the year"
        fine, central = simulation.ranked(name, FINE, shown), simulation.central(name)
        fans[name] = Fan(fine, central[:, shown], name, name if name in derived else people)
    names, since = [place.name for place in places[shown]], simulation.plan.state.year
    return Fans(fans, "Measure", _SCENARIO, names, simulation.years, since)


def change_section(simulation: SimulationResults) -> Section:
    first, last = plan_period(simulation.scenario, simulation.years)
    measures, ends = _levels(simulation), [simulation.years.index(year) for year in (first, last)]
    ranges = [percentiles(simulation.runs(m, last) - simulation.runs(m, first)) for m in measures]
    central = [np.diff(simulation.central(measure)[ends], axis=0) for measure in measures]
    places = [place.name for place in simulation.scenario.places]
    return Section(
        "Change a year",
        f"Percentiles of change a year from {first} to {last}",
        f"Each run's change over the period, divided by {last - first}. {PERCENTILE_UNITS}",
        "Percentiles of yearly growth over the plan period, such as the homes needed a year.",
        [
            *key_columns({"Measure": measures, "Place": places}),
            Column(_SCENARIO, np.ravel(central) / (last - first)),
            *percentile_columns(np.array(ranges) / (last - first)),
        ],
        keys=2,
    )


def _tables(simulation: SimulationResults) -> Iterator[Section]:
    levels, rates = _levels(simulation), [TFR, *LIFE_EXPECTANCY]
    flows = [name for name in simulation.plan.measures if name not in (*levels, *rates)]
    yield _table(simulation, "Percentiles", "population, age bands and derived forecasts", levels)
    yield _table(simulation, "Components", "births, deaths and migration", flows)
    yield _table(simulation, "Rates", "fertility and life expectancy", rates, TWO_PLACES)


def _table(
    simulation: SimulationResults, name: str, what: str, measures: Sequence[str], shown: str = WHOLE
) -> Section:
    places = [place.name for place in simulation.scenario.places]
    years = simulation.plan.years
    kept = max(1, min(len(years), _MOST_LINES // (len(measures) * len(places))))
    cut = " With so many places only the last years fit here: --csv gives them all."

    def lines(figures: list[Floats]) -> Floats:
        return np.stack(figures)[:, -kept:].swapaxes(1, 2)

    return Section(
        name,
        f"Percentiles of {what}",
        PERCENTILE_UNITS + (cut if kept < len(years) else ""),
        f"Percentiles of {what}, for every place and each year that varies.",
        [
            *key_columns(
                {"Measure": measures, "Place": places, "Year": [*map(str, years[-kept:])]}
            ),
            Column(_SCENARIO, lines([simulation.central(m) for m in measures]).ravel(), shown),
            *percentile_columns(lines([simulation.percentiles[m] for m in measures]), shown),
        ],
        keys=3,
    )


def method_sections(simulation: SimulationResults) -> Iterator[Section]:
    found = list(sources(simulation.plan))
    settled = simulation.plan.known.last_fixed
    lines = ((one.name, one.how, one.history, str(settled[one.name] + 1)) for one in found)
    yield Section(
        "What varies",
        "What varies, and on what evidence",
        "The yearly swing is the standard deviation of one year's surprise in a typical Group. "
        "Persistence is the share of a swing that lasts into the next year. The method follows "
        "Raymer, Abel and Rogers (2011), Does specification matter?",
        "For each input: the model that was fitted to its history, or that it has none.",
        [
            *text_columns(("Input", "How it varies", "Years of history", "Varies from"), lines),
            Column("Yearly swing", np.array([one.swing for one in found]), PER_CENT),
            Column("Persistence", np.array([one.persistence for one in found]), TWO_PLACES),
        ],
    )
    if spreads := [one for one in simulation.given.spreads if one.size is not None]:
        figures = np.array(
            [(s.size, s.persistence, s.between_groups, s.with_opposite) for s in spreads],
            np.float64,
        )
        headings = ("Persistence", "Between Groups", "With opposite flow")
        yield Section(
            "Typed spreads",
            "Typed spreads",
            "Where lines overlap, the one lower down holds.",
            "Each typed spread, with its defaults filled in and its cell.",
            [
                *text_columns(("Input", "Group"), ((s.component, s.area.name) for s in spreads)),
                Column("Spread", figures[:, 0], PER_CENT),
                *(Column(h, figures[:, i], TWO_PLACES) for i, h in enumerate(headings, 1)),
                Column("Where", (str(one.place) for one in spreads)),
            ],
            keys=2,
        )
