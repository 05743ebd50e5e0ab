"""Methods × data sets: tables, paired differences, figures and a page.

The comparison and the benchmark are two settings of it, which `plan.py` makes from the config.
"""
