"""Add up the sites of a trajectory into one target."""

from itertools import groupby

from popgrp._numerics.rows import EVERY_YEAR, Row, Rows


def add_up_sites(targets: Rows, base_year: int) -> Rows:
    """One row for the sites and homes of each Measure and Group. Other targets stay as they are."""
    sites = groupby((row for row in targets if row.is_part), lambda row: (row.kind, row.area))
    totals = [_trajectory(list(rows), base_year) for _, rows in sites]
    return Rows(targets.dimensions, [*(row for row in targets if not row.is_part), *totals])


def year_by_year(targets: Rows, base_year: int) -> Rows:
    """The same targets, with each site typed in every year of its trajectory."""
    whole = {(r.kind, r.area): r for r in add_up_sites(targets, base_year) if r.is_part}

    def filled(row: Row) -> Row:
        total = whole[row.kind, row.area]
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
