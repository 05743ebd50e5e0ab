from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.suite.results import conclude

run(snakemake, conclude)
