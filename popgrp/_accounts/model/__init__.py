"""Population accounts (Rees 1981), and the projections that are made from them (Rees 1978).

Start at `results.build_and_project`. `table` defines the accounts, `periods` builds them one period
at a time, and `projections` carries the last period's rates into the future.
"""
