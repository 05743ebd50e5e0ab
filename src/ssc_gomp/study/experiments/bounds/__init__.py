"""The Monte Carlo check of the bounds: its jobs, how one runs, and the tables they yield."""
