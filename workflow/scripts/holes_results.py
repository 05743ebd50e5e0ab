from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.suite.holes_results import conclude

run(snakemake, conclude)
