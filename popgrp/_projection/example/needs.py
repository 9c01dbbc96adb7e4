"""The county's mix of homes and its affordable need."""

from itertools import product

from popgrp._projection import layouts
from popgrp._projection.engine import affordable
from popgrp._projection.example.county import DISTRICTS
from popgrp._workbooks.templates import Form, FormLine

_AGES = ("16-34", "35-49", "50-64", "65+")
_TENURES = {
    "Owned": (36, 60, 71, 78),
    "Social rent": (17, 16, 17, 16),
    "Private rent": (47, 24, 12, 6),
}
"""Per cent of the households at each age of head."""
_SIZES = ("1 bedroom", "2 bedrooms", "3 bedrooms", "4 or more bedrooms")
_BEDROOMS = {
    "Owned": ((8, 34, 44, 14), (2, 16, 47, 35), (3, 18, 46, 33), (5, 29, 46, 20)),
    "Social rent": ((28, 46, 24, 2), (18, 34, 41, 7), (33, 31, 32, 4), (46, 31, 21, 2)),
    "Private rent": ((27, 42, 20, 11), (15, 37, 37, 11), (21, 38, 32, 9), (27, 40, 27, 6)),
}
"""Per cent of each tenure's households at each age."""
_NEEDS = {
    "Rented": {
        affordable.CURRENT: (1450, 1300, 520),
        affordable.COMMITTED: (310, 380, 90),
        affordable.UNABLE: (0.38, 0.33, 0.35),
        affordable.FALLING: (170, 190, 60),
        affordable.RELETS: (430, 470, 150),
    },
    "Shared ownership": {
        affordable.CURRENT: (420, 260, 140),
        affordable.COMMITTED: (120, 140, 30),
        affordable.UNABLE: (0.12, 0.07, 0.11),
        affordable.RELETS: (45, 40, 15),
    },
}


def workbooks() -> dict[str, Form]:
    shares: list[FormLine] = [
        {
            "Type": f"{tenure}, {size}",
            "Age": age,
            "Value": _TENURES[tenure][a] * _BEDROOMS[tenure][a][b] / 10_000,
        }
        for tenure, (b, size), (a, age) in product(_TENURES, enumerate(_SIZES), enumerate(_AGES))
    ]
    figures: list[FormLine] = [
        {"Measure": measure, "Group": district, "Type": tenure, "Value": value}
        for tenure, measures in _NEEDS.items()
        for measure, values in measures.items()
        for district, value in zip(DISTRICTS, values, strict=True)
    ]
    return {
        "county/housing-mix": Form(
            layouts.DERIVED,
            "Wyndshire's mix of homes",
            {"Rates": shares},
            "Made-up shares of households by tenure and bedrooms. At each age they sum to 1.",
        ),
        "county/affordable-need": Form(
            layouts.AFFORDABLE,
            "Wyndshire's affordable need",
            {"Figures": [{"Measure": affordable.YEARS, "Value": 10}, *figures]},
            "A made-up backlog and supply for each district and tenure, cleared over ten years.",
        ),
    }
