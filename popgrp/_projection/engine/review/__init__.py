"""A demographer's review of what was typed and of what follows from it. It changes no figure.

rules    every rule, with its bounds and their reason
typed    rates, conversions, factors and series of counts, before anything is projected
ages     lumps in an age structure, and the balance of the sexes
blame    the cell that is most likely at fault
results  each projected year
steps    the passage from the last known year to the first projected one
"""
