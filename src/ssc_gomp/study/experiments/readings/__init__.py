"""The synthetic grid again, under each choice that the paper leaves open."""
