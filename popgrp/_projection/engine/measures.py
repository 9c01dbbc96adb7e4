"""The measures that a target can be set for.

To add a pair such as households and dwellings, declare it in `TARGETABLE`. Its workbook, its
setting, its column of weights, its targets and its lines in the results all follow from that.
"""

from collections.abc import Callable

from popgrp._numerics.arrays import Floats, ratio
from popgrp._unchanging import unchanging

HOUSEHOLDS, DWELLINGS, LABOUR_FORCE, JOBS = "Households", "Dwellings", "Labour force", "Jobs"
NET_MIGRATION = "Net migration"
PER_DWELLING, VACANT, SECOND_HOMES = "Households per dwelling", "Vacant", "Second homes"
UNEMPLOYMENT, COMMUTING, DOUBLE_JOBBING = "Unemployment", "Commuting ratio", "Double jobbing"


@unchanging
class Targetable:
    """A forecast that is derived from the population, and the measure that it converts to."""

    forecast: str
    converted: str
    topic: str
    """Names the setting 'Meet housing by' and the column 'Housing weight'."""
    terms: tuple[str, ...]
    """The measures on its `Conversion` sheet, in the order in which `convert` takes them."""
    ratios: tuple[str, ...]
    """The terms that are ratios, and 1 unless typed. The others are shares, and 0 unless typed."""
    convert: Callable[..., Floats]
    """Gives the converted measure for each one of the forecast: dwellings for each household."""
    rates: str
    """What its rates are called."""
    people_who: str
    """What the people whom its rates count do."""
    allowances: str
    """What its conversion allows for."""
    definite: str
    indefinite: str
    """The forecast as it stands in a sentence: 'the labour force' and 'a labour force'."""

    @property
    def setting(self) -> str:
        return f"Meet {self.topic} by"

    def both(self, joint: str) -> str:
        """Its two measures as they stand in a sentence: 'households or dwellings'."""
        return f"{self.definite} {joint} {self.converted.lower()}"


def _dwellings_per_household(per_dwelling: Floats, vacant: Floats, second_homes: Floats) -> Floats:
    return ratio(1.0, per_dwelling * (1 - vacant - second_homes))


def _jobs_per_worker(unemployment: Floats, commuting: Floats, double_jobbing: Floats) -> Floats:
    return ratio(1 - unemployment, commuting * (1 - double_jobbing))


TARGETABLE = {
    HOUSEHOLDS: Targetable(
        HOUSEHOLDS,
        DWELLINGS,
        topic="housing",
        terms=(PER_DWELLING, VACANT, SECOND_HOMES),
        ratios=(PER_DWELLING,),
        convert=_dwellings_per_household,
        rates="Headship",
        people_who="head a household",
        allowances="vacant or second homes",
        definite="households",
        indefinite="households",
    ),
    LABOUR_FORCE: Targetable(
        LABOUR_FORCE,
        JOBS,
        topic="jobs",
        terms=(UNEMPLOYMENT, COMMUTING, DOUBLE_JOBBING),
        ratios=(COMMUTING,),
        convert=_jobs_per_worker,
        rates="Activity",
        people_who="work or seek work",
        allowances="unemployment or commuting",
        definite="the labour force",
        indefinite="a labour force",
    ),
}

FORECAST_OF = {
    measure: one.forecast
    for one in TARGETABLE.values()
    for measure in (one.forecast, one.converted)
}
"""For each measure but net migration, the forecast whose rates give it."""
MEASURES = (*FORECAST_OF, NET_MIGRATION)
CONVERTED = tuple(one.converted for one in TARGETABLE.values())

POPULATION_TOPIC = "population"
TOPICS = (POPULATION_TOPIC, *(one.topic for one in TARGETABLE.values()))
"""Each has its own weights for the flows. The first serves net migration targets too."""
WEIGHT_HEADINGS = {topic: f"{topic.capitalize()} weight" for topic in TOPICS}


def topic_of(measure: str) -> str:
    """Which weights a target for this measure uses."""
    return TARGETABLE[FORECAST_OF[measure]].topic if measure in FORECAST_OF else POPULATION_TOPIC
