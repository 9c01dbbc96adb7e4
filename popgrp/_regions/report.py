"""specifications.xlsx: the seven specifications side by side."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from popgrp._accounts.model.specifications import Specification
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
from popgrp._documents.workbook.style import ORDERED, TWO_PLACES
from popgrp._documents.workbook.writer import open_workbook
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL
from popgrp._problems import listed
from popgrp._provenance import Provenance
from popgrp._regions.model import Experiment, Paths, with_total
from popgrp._uncertainty.model.shrunk import Shrunk
from popgrp._uncertainty.model.simulation import FINE, PERCENTILES, percentiles
from popgrp._uncertainty.reports.fans import Fan, Fans
from popgrp._uncertainty.reports.percentiles import (
    PERCENTILE_UNITS,
    percentile_block,
    percentile_columns,
)

NAMES = [f"{number} {one.capitalize()}" for number, one in enumerate(Specification, 1)]
_CLOSED = (
    "Specifications 1 to 4 leave out international migration, so compare them with one another. "
    "5 to 7 add it to the multiregional model, each in its own way."
)


def blocks(experiment: Experiment, paths: Paths) -> Iterator[Block]:
    by_year = percentiles(paths.population).transpose(1, 2, 0, 3)
    for year, figures in zip(experiment.years, by_year, strict=True):
        names = map(str, Specification)
        yield percentile_block(figures, year, group=_places(experiment), specification=names)


def write_experiment(experiment: Experiment, paths: Paths, source: Provenance, path: Path) -> None:
    regions, last = experiment.regions, experiment.years[-1]
    final = percentiles(paths.population[:, :, -1])

    report = Report(
        "Does specification matter?",
        f"The experiment of Raymer, Abel and Rogers (2011) for {listed(regions.names)}: seven ways "
        f"to project them, each with {experiment.runs:,} paths from the events of "
        f"{regions.years[1]} to {regions.years[-1]}. {_CLOSED} {how_fitted(experiment)} ",
        f"All regions in {last}: the middle path, and the range that holds 80% of paths",
        [
            f"{name}: {format_number(middle)}, from {format_number(low)} to {format_number(high)}."
            for name, (_, low, _, middle, _, high, _) in zip(NAMES, final[:, -1], strict=True)
        ]
        + warning_findings(regions.problems),
        [],
    )
    called = {"Paths": experiment.runs, "Seed": experiment.seed, "Release of numpy": np.__version__}
    audit = audit_section(source, regions.problems, called)
    fans = _fans(experiment, paths)
    with open_workbook(report, path) as writer:
        writer.add_sections(_side_by_side(experiment, final))
        charts = fans.write_charts(writer)
        fans.write_questions(writer, [(name, round(final[3, -1, 3])) for name in NAMES])
        writer.add_sections((_balance(paths, last), _models(experiment), audit))
        fans.write_workings(writer, charts)


def how_fitted(experiment: Experiment) -> str:
    shrunk = sum(isinstance(fit.block.model, Shrunk) for fit in experiment.fits.values())
    years = len(experiment.regions.births)
    if not shrunk:
        return f"Every block has the full VAR(1) model, fitted to {years} years."
    return (
        f"A history of {years} years cannot bear the full VAR(1) model, so the fit was shrunk in "
        f"{shrunk} of the {len(experiment.fits)} blocks."
    )


def _places(experiment: Experiment) -> list[str]:
    return [*experiment.regions.names, ALL]


def _side_by_side(experiment: Experiment, final: Floats) -> Iterator[Section]:
    regions, last, places = experiment.regions, experiment.years[-1], _places(experiment)
    by_place = final.swapaxes(0, 1)
    low, high = (by_place[..., PERCENTILES.index(p)] for p in (10, 90))
    yield Section(
        "Side by side",
        f"Percentiles of population in {last}, by specification",
        f"{_CLOSED} {PERCENTILE_UNITS}",
        "Percentiles of each region's population in the last year, under every specification.",
        [
            *key_columns({"Place": places, "Specification": NAMES}),
            *percentile_columns(by_place),
            Column("Width of the 80% range", (high - low).ravel()),
        ],
        keys=2,
    )
    starts = with_total(regions.population[-1])
    for place, start, figures in zip(places, starts, by_place, strict=True):
        name = "All regions" if place == ALL else place
        growth = [
            Column(f"{one.heading} percentile", one.values)
            for one in percentile_columns(figures - start)
        ]
        yield Section(
            f"Growth - {name}",
            f"{name}: growth from {regions.years[-1]} to {last}",
            _CLOSED,
            f"{name}: low, middle and high growth under each specification.",
            [Column("Specification", NAMES), *growth[1::2]],
        ).with_chart("bars", "People", [("plain", colour) for colour in ORDERED[::-1]])


def _fans(experiment: Experiment, paths: Paths) -> Fans:
    past, fine = with_total(experiment.regions.population), percentiles(paths.population, FINE)
    fans = {
        name: Fan(
            np.concatenate([np.repeat(past[..., None], len(FINE), axis=-1), figures]),
            np.concatenate([past[:-1], experiment.at_latest_rates(specification)]),
            f"Population ({specification})",
            "People",
        )
        for name, specification, figures in zip(NAMES, Specification, fine, strict=True)
    }
    years = range(experiment.regions.years[0], experiment.years.stop)
    places, since = _places(experiment), experiment.regions.years[-1]
    return Fans(fans, "Specification", "At the latest rates", places, years, since)


def _balance(paths: Paths, last: int) -> Section:
    return Section(
        "Net internal migration",
        f"Percentiles of net internal migration over all regions in {last}",
        "Everyone who leaves one region arrives in another, so this should be zero. Only the "
        "multiregional specifications keep it so.",
        "The people whom each specification invents or loses between the regions in a year.",
        [
            Column("Specification", NAMES[1:]),
            *percentile_columns(percentiles(paths.net_internal[:, 1:]).round(3)),
        ],
    )


def _models(experiment: Experiment) -> Section:
    fits = experiment.fits
    lines = ((listed(terms).capitalize(), fit.block.descriptions[0]) for terms, fit in fits.items())
    persistence = np.array([fit.block.model.persistence.mean() for fit in fits.values()])
    return Section(
        "Models",
        "The models behind the paths",
        "Blocks are independent of one another. Births and deaths are fitted as logarithms. Each "
        "path has its own draw of the parameters. Persistence is the share of a swing that lasts "
        "into the next year.",
        "The VAR(1) model that was fitted to each block of rates, and whether it was shrunk.",
        [*text_columns(("Block", "Model"), lines), Column("Persistence", persistence, TWO_PLACES)],
    )
