from ssc_gomp.study.large import prepare
from ssc_gomp.study.runtime.job import run

run(snakemake, prepare)
