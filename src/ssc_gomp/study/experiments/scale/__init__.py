"""The automatic method on very many points, beside k-means."""
