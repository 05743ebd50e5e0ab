from ssc_gomp.study.analysis.scores import aggregate
from ssc_gomp.study.runtime.job import run

run(snakemake, aggregate)
