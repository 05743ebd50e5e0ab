from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.suite.holes import fill_and_fit

run(snakemake, fill_and_fit)
