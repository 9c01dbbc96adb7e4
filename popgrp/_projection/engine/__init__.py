"""The cohort-component projection: arrays in and arrays out, with no files.

Start with `year.py`, which has the steps of a year in the method's order. Equation numbers are
those of Simpson, "Integrating estimates and targets within a population projection", and
docs/method.md states the whole method.

    run            projects year after year, and `record` keeps the `results`, in arrays `by_year`
    resuming       starts part way, from a projection whose early years are the same
    year           the steps of one year
    infants        a short way through the second pass, where only age 0 differs from the first
    components     births, deaths and migrants from rates, with `training`, `counts` and `caps`
    migrant        the representative migrant, who meets `targets` and population `estimates`
    new_towns      whose pattern newcomers take where a Group has too few people to give one
    occupants      the people whom each kind of new home brings
    drawing        the part of a housing target's migrants who come from other Groups
    derived        households, dwellings, labour force and jobs, from the people less `exclusions`
    affordable     the need for affordable homes, from the households that form
    steady         equal yearly migrants towards a distant estimate, placed by `cohort_paths`
    inputs, model  the scenario as typed, and with its rows sorted for use
    schedules      one year's rates, multipliers and quantities, from rows
    validation/    problems that can be found without projecting
    diagnostics/   problems found by reading a finished year. They change no figure
    review/        a demographer's rules for what is believable, which give warnings

Words
    Group      a population that is projected: an area, or an ethnic group
    cell       one Group, sex and single year of age
    row        one line of a sheet. It covers a set of cells and gives a value by year
    component  births, deaths, one migration flow, or the moves between Groups
    flow       migration to or from the outside world. Flows come in pairs, in and out
    count      a known number of events, or of households or workers
    estimate   a known population, which is a population constraint
    target     a year's change in households, dwellings, labour force or jobs, or its net migration
    run        one possible future. A projection has one, and a simulation has many side by side

Arrays "by cell" have the axes run, Group, sex and age. Moves have a destination after the Group of
origin. An axis has length 1 where it makes no difference. Arrays are shared, so never change one
that a function was given. Only `infants` does, to a first pass that is then dropped. Many moves
come as a `Product`, which stands in for an array until `np.asarray` multiplies it out. What is said
of a year must not depend on later factors or targets, because `resuming` keeps it.
"""
