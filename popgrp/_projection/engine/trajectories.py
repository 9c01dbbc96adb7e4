"""Add up the sites of a trajectory into one target."""

from collections.abc import Hashable

from popgrp._numerics.rows import EVERY_YEAR, Row, Rows


def trajectory_of(site: Row) -> Hashable:
    """The same for the sites and homes that add up to one target.

    Changed targets make their own, so that no years between them and the inherited become zeros.
    """
    return site.kind, site.area.name, site.change


def add_up_sites(targets: Rows, base_year: int) -> Rows:
    """One row for each trajectory. Other targets stay as they are."""
    sites: dict[Hashable, list[Row]] = {}
    for row in (row for row in targets if row.is_part):
        sites.setdefault(trajectory_of(row), []).append(row)
    totals = [_trajectory(rows, base_year) for rows in sites.values()]
    return Rows(targets.dimensions, [*(row for row in targets if not row.is_part), *totals])


def year_by_year(targets: Rows, base_year: int) -> Rows:
    """The same targets, with each site typed in every year of its trajectory."""
    whole = {trajectory_of(row): row for row in add_up_sites(targets, base_year) if row.is_part}

    def filled(row: Row) -> Row:
        total = whole[trajectory_of(row)]
        values = {year: completions(row, year) for year in total.values}
        return row._replace(values=values, continues=total.continues)

    return Rows(targets.dimensions, (filled(row) if row.is_part else row for row in targets))


def _trajectory(sites: list[Row], base_year: int) -> Row:
    named = [year or base_year + 1 for site in sites for year in site.values]
    continues = any(site.continues or EVERY_YEAR in site.values for site in sites)
    # The year after the last holds what the continuing sites add, to be carried on from there.
    years = range(min(named), max(named) + 1 + continues)
    first = sites[0]
    beside = [site for site in sites if site.place.workbook == first.place.workbook]
    return first._replace(
        values={year: sum(completions(site, year) for site in sites) for year in years},
        cells={year: cell for site in beside[::-1] for year, cell in site.cells.items()},
        continues=continues,
    )


def completions(site: Row, year: int) -> float:
    last = max(site.values)
    if last == EVERY_YEAR or (site.continues and year > last):
        return site.values[last]
    return site.values.get(year, 0.0)
