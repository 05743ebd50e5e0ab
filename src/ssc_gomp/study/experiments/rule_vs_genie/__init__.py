"""What the stopping rule costs: its scores less those of the genie, which knows the dimension."""
