"""The true value of each figure in each lesson, in the order in which the lesson quotes them.

Each function is given the untouched course, and then the outcome of each of its lesson's commands.
It also asserts what the lesson says in words.
"""

import numpy as np
import pytest
from course.following import Run, tables

DISTRICTS = ELDENBRIDGE, MILLHAVEN, THORNMOOR = "Eldenbridge", "Millhaven", "Thornmoor"
WARDS = "College", "Old Town", "Tanyard", "Meadowside", "Beacon Hill"


def by_hand(course, first, more):
    book, solved = (
        tables(course / name / "by-hand.xlsx", "Sex", "Setting", "Figure")
        for name in ("lesson-01", "lesson-01-solution")
    )
    homes, vacant, *_ = (line["Value"] for line in book["Assumptions"])
    totals, new_totals = (
        {line["Figure"]: line["Second pass"] for line in each["Totals"]} for each in (book, solved)
    )
    yield book["Start"][91 + 29]["People in 2025"]
    cohort = book["First pass"][91 + 30]
    yield from (cohort[c] for c in ("Aged on", "Deaths", "Arrivals", "Departures", "Provisional"))
    yield from (sum(line.get("Births", 0) for line in book["First pass"]), totals["Births"])
    yield from (homes, 100 * vacant)
    yield from (totals["Households to fill the homes"], totals["Provisional households"])
    yield from (totals["Households per migrant"], totals["Extra migrants"])
    yield from (totals["People in 2026"], first("population", 2026))
    yield (new_homes := solved["Assumptions"][0]["Value"])
    assert new_totals["People in 2026"] == pytest.approx(more("population", 2026))
    extra = more("population", 2026) - first("population", 2026)
    yield from (more("population", 2026), extra, extra / (new_homes - homes))
    yield first("population", 2025) / first("dwellings", 2025)


def first_projection(course, problems, closed, open_, fewer):
    yield len(problems)
    yield from (closed("population", 2025), closed("population", 2045), open_("population", 2045))
    yield from (open_(measure, 2026) for measure in ("births", "deaths", "net migration"))
    yield 100 * (1 - fewer("tfr", 2030, MILLHAVEN) / open_("tfr", 2030, MILLHAVEN))
    yield open_("population", 2045) - fewer("population", 2045)
    before, after = (run.people(2045).query("age >= 20").value.sum() for run in (open_, fewer))
    yield before - after


def counts(course, national, counted, trained, ten_years):
    assert national("births", 2025, ELDENBRIDGE) > 1.1 * counted("births", 2025, ELDENBRIDGE)
    yield national("births", 2025, ELDENBRIDGE)
    yield from (run("births", 2026, ELDENBRIDGE) for run in (counted, trained))
    yield from (run("tfr", 2026, ELDENBRIDGE) for run in (counted, trained))
    yield from (run.change("population") for run in (trained, ten_years))


def estimates(course, rolled, sudden, steady, refused):
    before, after = (_by_broad_age(run) for run in (rolled, sudden))
    for table in (before, after):
        for line in (*table, table.sum(axis=0)):
            yield from (*line, line.sum())
    garrison = np.array([[0, 0, 0], [0, 0, 0], [0, 1292, 0]])
    fitted, wanted = before - garrison, after - garrison
    for axis in (1, 0) * 20:
        fitted *= wanted.sum(axis, keepdims=True) / fitted.sum(axis, keepdims=True)
    np.testing.assert_allclose(fitted, wanted, rtol=5e-4)
    np.testing.assert_allclose(_by_broad_age(steady).sum(axis=1), after.sum(axis=1))
    students = "group == 'Eldenbridge' and 18 <= age <= 22"
    dented, kept = (run.people(2025).query(students).value.sum() for run in (sudden, steady))
    assert dented < kept
    yield from (run("adjustment", 2025, ELDENBRIDGE) for run in (sudden, steady))
    yield from (dented, kept)
    assert "census.xlsx" in str(refused[0])


def _by_broad_age(run):
    by_age = run.people(2025).pivot_table("value", "group", "age", "sum", observed=True)
    return np.add.reduceat(by_age.loc[[*DISTRICTS]].to_numpy(), [0, 16, 65], axis=1)


def households(course, bare, converted, recovery):
    yield from (100 * bare.change(name) / bare(name, 2025) for name in ("population", "households"))
    yield from (run.yearly("dwellings") for run in (bare, converted))
    yield converted("dwellings", 2045, THORNMOOR) / converted("households", 2045, THORNMOOR)
    (factor,) = tables(course / "lesson-05-solution/recovery.xlsx", "Input")["Factors"]
    yield 100 * (factor["2034-35"] - 1) / 10
    yield recovery.yearly("dwellings")
    yield from (
        recovery(name, 2045) - converted(name, 2045) for name in ("dwellings", "population")
    )


def housing_led(course, trend, plan, standard):
    for run in (trend, plan):
        yield from (run.yearly("dwellings"), run("population", 2045))
    yield plan("population", 2045) - trend("population", 2045)
    targets = plan.projection.constraints().query("role == 'Target' and year == 2026")
    yield from targets.set_index("group").loc[MILLHAVEN, ["asked", "before", "reached", "moved"]]
    ratio, stock = 6.75, plan("dwellings", 2025, MILLHAVEN)
    uplift = 0.95 * (ratio - 5) / 5
    yield from (0.8, 5, 100 * 0.95 / 5, ratio, stock, 0.008 * stock, 100 * uplift)
    yield (homes := 0.008 * stock * (1 + uplift))
    assert standard.yearly("dwellings", MILLHAVEN) == pytest.approx(round(homes))
    yield from (run("population", 2045, MILLHAVEN) for run in (standard, plan))
    yield from (run.net_migration(MILLHAVEN) for run in (standard, trend))


def jobs_led(course, jobs, refused, both, less_commuting):
    yield from (run.yearly("dwellings", group) for group in DISTRICTS for run in (jobs, both))
    assert "Meet jobs by" in str(refused[0])
    homes_alone = Run(course / "lesson-08/housing-led.xlsx")
    for group in (ELDENBRIDGE, THORNMOOR):
        yield both("labour force", 2045, group) / homes_alone("labour force", 2045, group)
    conversion = tables(course / "lesson-07-solution/labour-force.xlsx", "Measure")["Conversion"]
    (changed,) = (line for line in conversion if line["2025"] != line["2045"])
    yield from (changed["2025"], changed["2045"])
    after, before = (run.yearly("dwellings", MILLHAVEN) for run in (less_commuting, jobs))
    yield from (after, before, 100 * (1 - after / before))


def comparing(course, three, two):
    for line in three["Summary"]:
        for name in ("Population", "Households"):
            yield from (line[f"{name}: change"], 100 * line[f"{name}: per cent change"])
        yield from (line[f"{name} a year"] for name in ("Net migration", "Dwellings", "Jobs"))
    _, plan, jobs = (line["Dwellings a year"] for line in three["Summary"])
    yield plan - jobs
    town = [line for line in three["Summary by Group"] if ELDENBRIDGE in line.values()]
    _, plan, jobs = (line["Dwellings a year"] for line in town)
    yield jobs - plan
    nil = two["Summary"][1]
    yield from (-nil["Population: change"], nil["Dwellings a year"], -nil["Jobs a year"])


def moves(course, trend, outside, nearby):
    def gains(run):
        return [
            run("population", 2045, group) - trend("population", 2045, group)
            for group in (*DISTRICTS, "All")
        ]

    yield from (trend(way, 2026, MILLHAVEN) for way in ("moves in", "moves out"))
    yield from (outside.yearly("dwellings", MILLHAVEN), *gains(outside))
    drawn = nearby("moves in", 2026, MILLHAVEN) - trend("moves in", 2026, MILLHAVEN)
    others = nearby("net migration", 2026, MILLHAVEN) - trend("net migration", 2026, MILLHAVEN)
    yield from (100 * drawn / (drawn + others), *gains(nearby))
    yield from (run.yearly("dwellings", ELDENBRIDGE) for run in (nearby, trend))


def uncertainty(course, *simulations):
    yield from (Run(course / "lesson-10/ranges.xlsx")("population", 2045), 90 - 10)
    ranges = [np.percentile(each.runs(), (10, 90)) for each in simulations]
    history, together, apart = (high - low for low, high in ranges)
    assert together < min(history, apart)
    children, old = (simulations[0].runs(f"aged {ages}") for ages in ("0-15", "65+"))
    assert children.std() / children.mean() > old.std() / old.mean()
    yield from (pytest.approx(end, abs=1000) for end in ranges[0])
    homes = simulations[0].runs("dwellings") - simulations[0].runs("dwellings", year=2025)
    yield from (pytest.approx(end, abs=25) for end in np.percentile(homes / 20, (10, 90)))
    yield from (pytest.approx(end, abs=1000) for ends in ranges[1:] for end in ends)


def sites(course, past, listed, held, lapsed):
    def gain(run, group="All", measure="population"):
        return run.change(measure, group, to=2035)

    def children(run, ward):
        start, end = (run.people(year).query("age < 16") for year in (2025, 2035))
        return end.value[end.group == ward].sum() - start.value[start.group == ward].sum()

    def lowest_factor(run):
        factors = run.projection.table("Factors on derived rates").set_index("Group")[2035]
        assert factors.idxmin() == "College"
        return factors.min()

    yield from (gain(past, "Meadowside"), gain(past))
    trajectory = tables(course / "wards/trajectory.xlsx", "Reference")["Trajectory"]
    homes = [line["Total"] for line in trajectory if line.get("Ward") == "Meadowside"]
    total = sum(line["Total"] for line in trajectory if "Ward" in line)
    assert gain(listed, "Meadowside", "dwellings") == pytest.approx(sum(homes))
    assert [gain(run, measure="dwellings") for run in (listed, held)] == pytest.approx([total] * 2)
    yield from (*homes, sum(homes), total, gain(listed))
    yield listed.projection.table("Sites").query("Group == 'Meadowside'").Residents.sum()
    yield gain(listed, "Meadowside")
    district = gain(Run(course / "trend.xlsx"), ELDENBRIDGE)
    assert [gain(held), gain(lapsed)] == pytest.approx([district] * 2)
    assert any("rates of Households" in str(problem) for problem in held.projection.problems)
    assert all(gain(held, ward) > 0 for ward in WARDS)
    yield from (district, lowest_factor(held))
    yield from (children(held, "Meadowside"), -children(held, "Beacon Hill"))
    yield from (100 * (1 - gain(lapsed, measure="dwellings") / total), total * 0.8)
    assert [ward for ward in WARDS if gain(lapsed, ward) < gain(held, ward)] == ["Meadowside"]
    yield from (gain(held, "Meadowside") - gain(lapsed, "Meadowside"), lowest_factor(lapsed))


def needs(course, plan, schools, written, sooner):
    mix = plan.projection.table("Housing mix by tenure").query("Group == 'All'").set_index("Tenure")
    yield from (plan.change("households"), 100 * mix.loc["All tenures", "3 bedrooms"], 3)
    yield from (100 * mix.loc["Social rent", ["1 bedroom", "2 bedrooms"]].sum(), 1, 2)
    clear, *figures = tables(course / "lesson-12/affordable-need.xlsx", "Measure")["Figures"]
    current, committed, unable, falling, relets = (
        line["Value"]
        for line in figures
        if (line["Group"], line["Type"]) == (ELDENBRIDGE, "Rented")
    )
    working = plan.projection.table("Affordable need working")
    rented = {
        line[0]: figure
        for line, figure in working[working.Group == ELDENBRIDGE][["Line", "Rented"]].to_numpy()
    }
    backlog, forming = (current - committed) / clear["Value"], rented["E"]
    need = backlog + forming * unable + falling - relets
    assert rented["J"] == pytest.approx(need)
    yield from (backlog, current, committed, clear["Value"])
    yield from (forming * unable, forming, 100 * unable, falling, -relets, need)
    before, after = (
        run.projection.table("Affordable need by year").query("Group == 'All'")["All tenures"].array
        for run in (written, sooner)
    )
    yield from (before[0], before.mean(), plan.yearly("dwellings"))
    (short,) = (line for line in schools["Summary"] if line["Runs short in"] != "Never")
    assert (short["Group"], short["Phase"]) == (ELDENBRIDGE, "Secondary")
    assert short["In forms of entry"] == pytest.approx(short["Largest shortfall"] / (30 * 5))
    rolls = [line["2025-26"] for line in schools["Rolls"] if line["Group"] == ELDENBRIDGE]
    assert rolls[0] < rolls[5] > max(rolls[7:])
    yield from (short["Largest shortfall"], 30, 5, short["In forms of entry"])
    signs = {"Current need": 1, "Committed supply": -1}
    waiting = sum(signs.get(line["Measure"], 0) * line["Value"] for line in figures)
    assert after[0] == pytest.approx(before[0] - waiting / 10 + waiting / 5)
    assert after[0] > plan.change("dwellings", to=2026)
    yield from (waiting, waiting / 10, waiting / 5, after[0], after.mean())


LESSONS = (
    by_hand,
    first_projection,
    counts,
    estimates,
    households,
    housing_led,
    jobs_led,
    comparing,
    moves,
    uncertainty,
    sites,
    needs,
)
