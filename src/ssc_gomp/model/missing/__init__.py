"""Fill in unknown entries, from a mixture of subspaces or from the nearest rows. Internal."""
