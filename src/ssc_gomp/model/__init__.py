"""What a partition says beyond its labels: subspaces, outlier scores, and new points' clusters."""
