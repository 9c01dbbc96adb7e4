"""School places: rolls by year group, from births and the survival of cohorts."""
