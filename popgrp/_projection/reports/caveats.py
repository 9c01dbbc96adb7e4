"""What a reader must be told wherever a figure is shown: that it rests on a stand-in."""

import re
from collections.abc import Iterable

from popgrp._documents.report import Caveat
from popgrp._numerics.rows import Rows
from popgrp._problems import listed
from popgrp._projection.engine import results
from popgrp._projection.engine.inputs import FERTILITY, MORTALITY, ScenarioInputs
from popgrp._projection.engine.measures import JOBS, TARGETABLE
from popgrp._projection.engine.occupants import new_homes

_SAYS_MODEL = re.compile(
    r"(?<!not )(?<!not a )\b(?:model (?:schedule|pattern)|modelled)\b", re.IGNORECASE
)
_SHOWN_AS = {
    FERTILITY: (results.BIRTHS, FERTILITY),
    MORTALITY: (results.DEATHS, MORTALITY, "Life expectancy"),
}


def caveats(scenario: ScenarioInputs) -> list[Caveat]:
    """A sheet is a model schedule if one of its `Source` or `Notes` cells says so."""
    said = scenario.provenance.said_on_sheets
    modelled = {(workbook, sheet) for workbook, sheet, text in said if _SAYS_MODEL.search(text)}

    def is_modelled(*sheets: Rows) -> bool:
        return any(
            (rows[0].place.workbook, rows[0].place.sheet) in modelled for rows in sheets if rows
        )

    found, flows = [], []
    for one in scenario.components:
        if not is_modelled(one.rates, one.life_table, one.profile):
            continue
        if one.name in _SHOWN_AS:
            text = f"{one.name} by age rests on a model schedule, not on local figures."
            found.append(Caveat(_SHOWN_AS[one.name], text))
        else:
            flows.append(one.name)
    if flows:
        text = f"The ages of migrants rest on a model schedule for {listed(flows)}."
        found.append(Caveat(("Migration", *flows), text))
    for forecast in scenario.forecasts:
        kind = TARGETABLE.get(forecast.name)
        names = (forecast.name, kind.converted) if kind else (forecast.name,)
        if is_modelled(forecast.rates, forecast.shares):
            rates = f"{kind.rates.lower()} rates" if kind else "rates"
            text = f"{' and '.join(names).capitalize()}: the {rates} rest on a model schedule."
            found.append(Caveat(names, text))
        groups = scenario.dimensions.groups
        converted = {group for row in forecast.conversion for group in row.area.groups}
        is_shown = kind and (
            kind.converted != JOBS
            or scenario.reporting.shows_jobs
            or JOBS in scenario.targets.kinds
        )
        if (
            kind
            and is_shown
            and (lacking := [name for at, name in enumerate(groups) if at not in converted])
        ):
            where = f" in {listed(lacking, 3)}" if converted else ""
            text = (
                f"{kind.converted} simply equal {kind.definite}{where}, as nothing is typed for "
                f"{kind.allowances}."
            )
            found.append(Caveat((kind.converted,), text))
    if any(
        is_modelled(one.occupants) or not one.occupants[0].place.sheet
        for one in new_homes(scenario)
    ):
        found.append(
            Caveat(
                ("new homes", "residents of"),
                "The occupants of new homes are modelled, and not from a local survey.",
            )
        )
    return found


def caveats_of_all(scenarios: Iterable[ScenarioInputs]) -> list[Caveat]:
    """Each once. One that holds for only some of the scenarios says which."""
    scenarios, holders = list(scenarios), dict[Caveat, list[str]]()
    for scenario in scenarios:
        for caveat in caveats(scenario):
            holders.setdefault(caveat, []).append(scenario.name)
    return [
        caveat
        if len(names) == len(scenarios)
        else caveat._replace(text=f"{caveat.text} That is so in {listed(names)}.")
        for caveat, names in holders.items()
    ]
