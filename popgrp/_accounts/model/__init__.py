"""Population accounts, and the projections that are made from them."""
