"""How uncertain a projection is, after Raymer, Abel and Rogers (2011), and what it depends on.

A simulation goes in four steps: `history` measures each component's past level, `plan` fits time
series models to those levels, `batch` projects runs with factors drawn from the models, and
`simulation` gathers their percentiles. `sensitivity` changes one assumption at a time instead.

An innovation is the random part of one year's value. Persistence is the share of a deviation that
is left a year later.
"""
