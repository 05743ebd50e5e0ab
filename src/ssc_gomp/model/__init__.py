"""What a fit knows beyond its labels: subspaces, outlier scores, and new points' clusters.

All of it is worked out on demand, from the points and labels that the estimator keeps. Internal.
"""
