"""A folder for each experiment. The Snakefile lists them."""
