"""The two sheets that a scenario workbook may add for `popgrp simulate`."""

from popgrp._workbooks.schema import GROUP, Layout, LayoutColumn

PERSISTENCE, BETWEEN_GROUPS = 0.9, 0.5
"""What a blank means."""

UNCERTAINTY = Layout(
    "Uncertainty",
    "list",
    (
        LayoutColumn(
            "Input",
            "text",
            "Fertility, Mortality, Moves, a flow's name, or Migration for every flow.",
            required=True,
        ),
        GROUP,
        LayoutColumn(
            "Spread",
            "number",
            "0.1 or 10% means that in any year there is an 80% chance of being within about a "
            "tenth of the assumption. It takes the place of any history.",
        ),
        LayoutColumn(
            "Persistence",
            "number",
            "From 0 to 1: the share of one year's error that lasts into the next. With 1, a run "
            f"is high or low for good. Blank means {PERSISTENCE}.",
        ),
        LayoutColumn(
            "Between Groups",
            "number",
            f"From 0 to 1: how far the Groups err together. Blank means {BETWEEN_GROUPS}.",
        ),
        LayoutColumn(
            "With opposite flow",
            "number",
            "Up to 1: how far a flow and its opposite rise and fall together. Blank means 0.",
        ),
        LayoutColumn(
            "Trend",
            "yes or no",
            "For an input with a history and no Spread: yes fits its history with a trend.",
        ),
    ),
    "Spreads are shares: 0.1 is 10%",
    "For popgrp simulate. Type how far each input may stray from the scenario's assumption.",
    "The ranges come from the history of counts and estimates, and from Past totals.",
)

PAST = Layout(
    "Past totals",
    "count",
    (
        LayoutColumn(
            "Measure",
            "text",
            "Population, Births, Deaths, Moves out or a flow's name.",
            aliases=("Input",),
            required=True,
        ),
        GROUP,
    ),
    "Events in the year, and people at its end",
    "For popgrp simulate. Type yearly totals up to the base year, to show how much they swing. "
    "They change no assumption.",
    "The history is that of the counts and estimates after the base year.",
    flow_years=True,
    past_years=12,
)
