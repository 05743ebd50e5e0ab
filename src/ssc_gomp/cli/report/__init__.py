"""The page of `--report`: a map of the points, and what each cluster is."""
