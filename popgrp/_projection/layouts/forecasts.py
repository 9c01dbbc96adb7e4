"""The input workbooks that turn the population into households, workers and other needs."""

from popgrp._projection.engine import affordable, measures
from popgrp._projection.engine.inputs import PEOPLE, SHARE
from popgrp._projection.engine.measures import TARGETABLE, Targetable
from popgrp._workbooks.schema import (
    CELL,
    CONTINUE,
    GROUP,
    TYPE,
    Bounds,
    Layout,
    LayoutColumn,
    WorkbookLayout,
)


def _conversion(forecast: Targetable) -> Layout:
    measure = LayoutColumn(
        "Measure", "choice", "Which ratio or share the row gives.", forecast.terms, required=True
    )
    ratio, share = Bounds(above_least=True), Bounds(most=1, below_most=True)
    return Layout(
        "Conversion",
        "rate",
        (measure, GROUP),
        "Ratios, and shares from 0 to 1",
        f"Type what turns {forecast.indefinite} into {forecast.converted.lower()}.",
        "Ratios are 1 and shares are 0.",
        bounds_by_kind=tuple((t, ratio if t in forecast.ratios else share) for t in forecast.terms),
    )


def _forecast(
    name: str,
    things: str,
    rates: str,
    most: float | None,
    *more: Layout,
    keys: tuple[LayoutColumn, ...] = (),
) -> WorkbookLayout:
    return WorkbookLayout(
        name,
        f"The rates that turn the population into {things}.",
        (
            Layout(
                "Rates",
                "rate",
                (TYPE, *keys, *CELL),
                rates,
                "Type rates from the base year on, for any bands of ages and any number of types.",
                "An age with no rate adds nothing.",
                most=most,
            ),
            Layout(
                "Shares",
                "rate",
                (TYPE, *CELL),
                "Share of the population, from 0 to 1",
                "Type the share of people to whom a type's rates apply, such as students.",
                "Each type's rates apply to everyone.",
                most=1.0,
            ),
            Layout(
                "Excluded",
                "rate",
                (
                    *CELL,
                    LayoutColumn(
                        "Unit",
                        "choice",
                        "Whether the row gives a share or people. Blank means share.",
                        (SHARE, PEOPLE),
                        default=SHARE,
                    ),
                ),
                "People, or a share from 0 to 1",
                "Type those to whom the rates do not apply, such as people in care homes.",
                "Nobody is left out.",
                bounds_by_kind=((SHARE, Bounds(most=1)),),
            ),
            Layout(
                "Counts",
                "count",
                (TYPE, *CELL, CONTINUE),
                "Totals on the date of the population",
                "Type any known totals, such as a census's. The rates are scaled to them, and stay "
                "scaled. A blank Type means all types.",
                "The rates decide.",
            ),
            *more,
        ),
    )


FORECASTS = {
    name: _forecast(
        name,
        one.indefinite,
        f"Share of people who {one.people_who}, from 0 to 1",
        1.0,
        _conversion(one),
    )
    for name, one in TARGETABLE.items()
}
HOUSEHOLDS, LABOUR_FORCE = FORECASTS[measures.HOUSEHOLDS], FORECASTS[measures.LABOUR_FORCE]
_SUPPLY = Layout(
    "Supply",
    "quantity",
    (TYPE, GROUP),
    "Places or homes",
    "Type what exists already, and the results show the shortfall.",
    "There is no shortfall.",
    is_addition=True,
)
_OF_TYPE = LayoutColumn(
    "Of type",
    "text",
    "With Applies to: one type of that forecast. Blank means all.",
    is_addition=True,
)
DERIVED = _forecast(
    "Derived forecast",
    "pupils, care places or anything else",
    "Per person",
    None,
    _SUPPLY,
    keys=(_OF_TYPE,),
)

AFFORDABLE = WorkbookLayout(
    affordable.AFFORDABLE,
    "What turns the households that form into a yearly need for affordable homes.",
    (
        Layout(
            "Figures",
            "rate",
            (
                LayoutColumn(
                    "Measure", "choice", "What the row gives.", affordable.FIGURES, required=True
                ),
                GROUP,
                LayoutColumn(
                    "Type",
                    "text",
                    "A tenure, such as Social rent. Blank means all.",
                    field="of_type",
                ),
            ),
            "Households, homes, years, pounds, and shares from 0 to 1",
            "Type the backlog, the supply, and the share who cannot afford a home or the incomes "
            "that give it.",
            "There is no affordable need.",
            flow_years=True,
            bounds_by_kind=(
                (affordable.UNABLE, Bounds(most=1)),
                (affordable.SHARE, Bounds(most=1, above_least=True)),
                (affordable.YEARS, Bounds(least=1, most=100)),
                *((name, Bounds(above_least=True)) for name in affordable.INCOMES[:3]),
            ),
        ),
    ),
)
