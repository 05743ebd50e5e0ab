"""Which axis, column or array is the points, the ids and the labels."""
