"""Rees's population accounts for several regions, and projections from them."""
