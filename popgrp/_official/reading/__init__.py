"""From downloads to tables of figures, in three steps that know nothing of one another.

    opening        gives the sheets of a file, or of the files inside a zip
    blocks, shape  find where a sheet's tables stand, and what their lines and columns name
    meaning        decides what a table holds, by the declarations in `publications`

`files` does all three. `tables` keeps each area's lines, and `area_figures` reads them when they
are asked for.
"""
