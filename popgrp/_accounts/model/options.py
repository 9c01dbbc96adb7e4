"""The choices that shape a set of accounts and its projection. The defaults are Rees's own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from popgrp._problems import Place

AtRisk = Literal["multiregional", "initial", "average"]
Carried = Literal["rates", "counts"]
DifferenceOn = Literal["nothing", "emigrants", "initial populations"]
StoppingRule = Literal[
    "totals met", "change in factors", "relative change in cells", "change in cells"
]


@dataclass(frozen=True)
class AccountsOptions:
    name: str = ""
    counted: Literal["people", "moves"] = "people"

    initial: Literal["given", "backcast", "from mid-period"] = "given"
    interpolate: bool = False
    final: Literal["worked out", "given"] = "worked out"
    surviving_stayers: Literal["from initial", "from final"] = "from initial"
    dying_stayers: Literal["from deaths", "from initial", "from death rate"] = "from deaths"
    deaths: Literal["given", "worked out"] = "given"
    emigrants: Literal["given", "worked out"] = "given"
    at_risk: AtRisk = "multiregional"
    migrants_die_at: Literal["destination", "origin", "both"] = "destination"
    immigration_base: Literal["initial", "final", "total immigrants"] = "initial"

    parents: Literal["women", "persons", "each sex"] = "women"
    parents_at_risk: AtRisk = "multiregional"

    extra_periods: int = 0
    carry_internal: Carried = "rates"
    carry_emigrants: Carried = "rates"
    carry_immigrants: Carried = "counts"
    carry_deaths: Carried = "rates"
    carry_births: Carried = "rates"

    balance: bool = False
    difference: DifferenceOn = "nothing"
    stop: StoppingRule = "totals met"
    tolerance: float | None = None

    projected_periods: int = 0
    closure: str = "rates/rates/counts"
    projected_stayers: Literal["residual", "own rate"] = "residual"
    projected_parents: Literal["same cohort", "same age group", "initial"] = "same cohort"
    long_run_fertility: float | None = None
    periods_to_long_run: int = 2

    places: Mapping[str, Place] = field(default_factory=dict)
    """Where each option was typed, or else the sheet on which it would be."""

    def place(self, option: str) -> Place:
        return self.places.get(option, Place())
