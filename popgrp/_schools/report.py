"""The tables, charts and findings of a forecast of rolls."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.audit import audit_section, warning_findings
from popgrp._documents.long_tables import Columns, as_array
from popgrp._documents.report import (
    Column,
    Report,
    Section,
    figure_columns,
    format_number,
    text_columns,
)
from popgrp._documents.workbook.style import ONE_PLACE, PALETTE, PER_CENT
from popgrp._numerics.arrays import Floats
from popgrp._problems import flow_year
from popgrp._schools.model import BASES, BIRTH_TO_RECEPTION, PHASES, YEAR_GROUPS
from popgrp._schools.results import Phase, RollForecast

_RETURN = {"Primary": (5, PHASES["Primary"]), "Secondary": (7, range(7, 14))}
"""The years and the year groups that England's councils must forecast."""
_MOST_NAMED, _METHOD = 12, "How the forecast was made"
_FOR_THE_WORKBOOK = ("Rolls", "By year", "Audit")


def report(forecast: RollForecast) -> Report:
    inputs = forecast.inputs
    sections = [
        _shortfalls(forecast),
        *(
            _chart(forecast, one)
            for one in forecast.phases
            if one.place == forecast.phases[0].place
        ),
        _by_year(forecast),
        *_returns(forecast),
        _rolls(forecast),
        _scores(forecast),
        _ratios(forecast),
        _births(forecast),
        audit_section(forecast.provenance, forecast.problems),
    ]
    introduction = (
        "Reception follows the births of five years before, and each later year group follows its "
        f"own cohort, at the ratios of the last {min(inputs.learnt, inputs.rolls.shape[1])} years. "
        f"Later years count for more. {' '.join(forecast.basis)}"
    )
    subject = f"School places, {flow_year(inputs.latest)} to {flow_year(inputs.years[-1])}"
    return Report(inputs.name, introduction.strip(), subject, list(findings(forecast)), sections)


def chapter(forecast: RollForecast) -> Report:
    """The report without its longest tables, and with where each assumption was typed."""
    whole, source, inputs = report(forecast), forecast.provenance, forecast.inputs
    typed = [(entry.name, entry.value, str(entry.place) or "Default") for entry in source.settings]
    typed.append(("Rolls", f"{inputs.rolls.shape[1]} years", f"{source.files[0].label}, Rolls"))
    typed += [
        (f"Births: {row.area.name}", f"To {flow_year(max(row.values))}", str(row.place))
        for row in inputs.births.values()
    ]
    typed += [
        (
            f"Capacity: {one.row.area.name}, {one.phase}",
            "; ".join(
                format_number(n) + (f" from {flow_year(year)}" if year else "")
                for year, n in sorted(one.row.values.items())
            ),
            str(one.row.place),
        )
        for one in inputs.capacity
    ]
    about = "Each setting and input, with its file and cell."
    columns = text_columns(("Assumption", "Value", "File and cell"), typed)
    appendix = Section("Assumptions", "Appendix: the assumptions", about, about, columns)
    kept = [one for one in whole.sections if one.name not in _FOR_THE_WORKBOOK]
    caveats = [(str(one.place), f"{one.cause} {one.remedy}") for one in forecast.problems]
    return whole._replace(sections=[*kept, appendix], notes=caveats)


def findings(forecast: RollForecast) -> Iterator[str]:
    first, last = (flow_year(year) for year in (forecast.inputs.latest, forecast.inputs.years[-1]))
    for one in forecast.phases:
        if one.place == forecast.phases[0].place:
            now, *_, then = map(format_number, one.pupils[forecast.ahead])
            more = one.from_homes[-1]
            homes = (
                f" That is {format_number(abs(more))} {'more' if more > 0 else 'fewer'} than "
                f"{forecast.baseline}."
            ) * bool(abs(more) >= 0.5)
            yield f"{one.name} rolls go from {now} in {first} to {then} in {last}.{homes}"
    short = [(year, one) for one in forecast.phases if (year := forecast.runs_short(one))]
    for year, one in sorted(short, key=lambda pair: pair[0])[:_MOST_NAMED]:
        when = "is already short" if year == forecast.inputs.latest else "runs short"
        most, forms = (some[forecast.ahead].max() for some in (one.shortfall, one.forms_of_entry))
        yield (
            f"{one.place} {when} of {one.name.lower()} places in {flow_year(year)}. At most it "
            f"lacks {format_number(most)}, or {forms:.1f} forms of entry."
        )
    if len(short) > _MOST_NAMED:
        yield f"{len(short) - _MOST_NAMED} more phases run short, as the first table shows."
    elif forecast.inputs.capacity and not short:
        yield "No area runs short of places."
    for score in forecast.scores:
        if score.ahead == min(3, max(one.ahead for one in forecast.scores)):
            yield (
                f"Tried on past years, it missed {score.phase.lower()} rolls {score.ahead} "
                f"year{'s' * (score.ahead > 1)} ahead by {score.error:.1%} on average."
            )
    yield from warning_findings(forecast.problems)


def _shortfalls(forecast: RollForecast) -> Section:
    phases, ahead = forecast.phases, forecast.ahead
    first, last = (flow_year(year) for year in (forecast.inputs.latest, forecast.inputs.years[-1]))

    def when(phase: Phase) -> str:
        year = forecast.runs_short(phase)
        return flow_year(year) if year else "No capacity" if np.isnan(phase.places[0]) else "Never"

    return Section(
        "Summary",
        "Pupils against places",
        "The shortfall is pupils less places, so spare places are negative. A form of entry is 30 "
        "places in each year group. Never means not within the forecast.",
        "Each area's pupils and places, and the year in which it runs short.",
        [
            *text_columns(("Group", "Phase"), (one[:2] for one in phases)),
            Column(f"Pupils in {first}", (one.pupils[ahead][0] for one in phases)),
            Column(f"Pupils in {last}", (one.pupils[-1] for one in phases)),
            Column(f"Places in {last}", (one.places[-1] for one in phases)),
            Column("Largest shortfall", (one.shortfall[ahead].max() for one in phases)),
            Column("In forms of entry", (p.forms_of_entry[ahead].max() for p in phases), ONE_PLACE),
            Column("Runs short in", map(when, phases)),
        ],
        keys=2,
    )


def _chart(forecast: RollForecast, phase: Phase) -> Section:
    years, latest = np.array(forecast.inputs.years), forecast.inputs.latest
    lines = {
        "On roll": np.where(years <= latest, phase.pupils, np.nan),
        "Forecast": np.where(years >= latest, phase.pupils, np.nan),
        "Places": np.where(years >= latest, phase.places, np.nan),
    }
    lines = {name: figures for name, figures in lines.items() if not np.isnan(figures).all()}
    return Section(
        phase.name,
        f"{phase.name} pupils",
        "Pupils on roll, and places. Spare places in one area may be of no use to another.",
        f"{phase.name} rolls in each year, past and forecast, with the places for them.",
        [Column("Year", map(flow_year, years)), *figure_columns(lines, lines.values())],
        subject=phase.place,
    ).with_chart(
        "lines", "Pupils", [("dots", PALETTE[0]), ("line", PALETTE[1]), ("dashed", PALETTE[3])]
    )


def places(forecast: RollForecast) -> Columns:
    """A line for each place, phase and year from the latest on."""
    years = forecast.inputs.years[forecast.ahead]
    keys = [(year, one.place, one.name) for one in forecast.phases for year in years]
    table = dict(
        zip(("year", "group", "phase"), map(as_array, zip(*keys, strict=True)), strict=True)
    )
    for name in ("pupils", "from_homes", "places", "shortfall", "forms_of_entry"):
        table[name] = np.concatenate([getattr(p, name)[forecast.ahead] for p in forecast.phases])
    return table


def rolls(forecast: RollForecast) -> Columns:
    """A line for each Group, year group and year that has a figure, past years included."""
    inputs = forecast.inputs
    lines = [
        (year, inputs.groups[group], grade, value)
        for at, year in enumerate(inputs.years)
        for group, grade in forecast.taught()
        if (value := float(forecast.rolls[group, at, grade])) == value
    ]
    names = ("year", "group", "year_group", "value")
    return dict(zip(names, map(as_array, zip(*lines, strict=True)), strict=True))


def _by_year(forecast: RollForecast) -> Section:
    table = places(forecast)
    return Section(
        "By year",
        "Pupils and places in each year",
        "Those from new homes are counted among the pupils. Spare places are negative.",
        "Each area's pupils, places and shortfall, by phase and year.",
        [
            Column("Group", table["group"]),
            Column("Phase", table["phase"]),
            Column("Year", map(flow_year, table["year"])),
            *(Column(name.capitalize(), table[name]) for name in ("pupils", "places", "shortfall")),
            Column("In forms of entry", table["forms_of_entry"], ONE_PLACE),
            Column("From new homes", table["from_homes"]),
        ],
        keys=3,
    )


def _returns(forecast: RollForecast) -> Iterator[Section]:
    inputs, start = forecast.inputs, forecast.inputs.rolls.shape[1]
    for phase, (length, grades) in _RETURN.items():
        years = inputs.years[start : start + length]
        pupils = np.nan_to_num(forecast.rolls[:, start : start + length])
        # The return counts Year 14 with Year 13.
        pupils[..., 13] += pupils[..., 14]
        teaching = np.flatnonzero(pupils[..., grades].any(axis=(1, 2)))
        lines = [(inputs.groups[group], flow_year(year)) for group in teaching for year in years]
        figures = pupils[teaching][..., grades].reshape(-1, len(grades))
        yield Section(
            f"{phase} return",
            f"The {phase.lower()} forecast, as councils return it",
            f"Pupils, for the next {len(years)} years."
            + f" The return needs {length}, so make Last year later." * (len(years) < length),
            f"The table of {length} years of {phase.lower()} forecasts that councils must return.",
            [
                *text_columns(("Group", "Year"), lines),
                *figure_columns((YEAR_GROUPS[grade] for grade in grades), figures.T),
            ],
            keys=2,
        )


def _keys(forecast: RollForecast) -> list[Column]:
    lines = [(forecast.inputs.groups[group], YEAR_GROUPS[at]) for group, at in forecast.taught()]
    return text_columns(("Group", "Year group"), lines)


def _each(forecast: RollForecast, figures: Floats) -> Floats:
    """The lines of `_keys`, from figures by Group and then year group."""
    return np.array([figures[group, ..., grade] for group, grade in forecast.taught()])


def _rolls(forecast: RollForecast) -> Section:
    years = map(flow_year, forecast.inputs.years)
    return Section(
        "Rolls",
        "Rolls by year group",
        f"Pupils. The years after {flow_year(forecast.inputs.latest)} are forecast.",
        "Every year group's pupils in every year.",
        [*_keys(forecast), *figure_columns(years, _each(forecast, forecast.rolls).T)],
        keys=2,
    )


def _scores(forecast: RollForecast) -> Section:
    scores = forecast.scores
    return Section(
        "Past accuracy",
        "How it would have done in past years",
        "Each Group was forecast from each past year, with the rolls known then and no scenario. "
        "Errors are shares of the true roll. A positive bias means that it forecast high.",
        "The errors of the same method on your own past years.",
        [
            Column("Phase", (one.phase for one in scores)),
            Column("Years ahead", (one.ahead for one in scores)),
            Column("Forecasts", (one.forecasts for one in scores)),
            Column("Mean error", (one.error for one in scores), PER_CENT),
            Column("Bias", (one.bias for one in scores), PER_CENT),
        ],
        keys=2,
        part=_METHOD,
    )


def _ratios(forecast: RollForecast) -> Section:
    ratios, bases = forecast.survival
    return Section(
        "Ratios",
        "The ratios that were learnt",
        "Pupils for each birth, or for each pupil in the year group below a year before. Where a "
        "year group is held, the figure is its pupils.",
        "Each year group's ratio, and what it is a ratio to.",
        [
            *_keys(forecast),
            Column("Ratio", _each(forecast, ratios), "0.000"),
            Column("Follows", (BASES[bases[line]] for line in forecast.taught())),
        ],
        keys=2,
        part=_METHOD,
    )


def _births(forecast: RollForecast) -> Section:
    inputs = forecast.inputs
    known = np.flatnonzero(~np.isnan(forecast.births).all(axis=1))[
        : 1 if len(inputs.groups) == 1 else None
    ]
    years = [flow_year(year - BIRTH_TO_RECEPTION) for year in inputs.years]
    return Section(
        "Births",
        "The births that were used",
        "Births in the year to 30 June: as typed, and then projected or held.",
        "The births behind each year's Reception.",
        [
            Column("Group", ((*inputs.groups, "All Groups")[at] for at in known)),
            *figure_columns(years, forecast.births[known].T),
        ],
        part=_METHOD,
    )
