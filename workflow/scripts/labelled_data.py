from ssc_gomp.study.data.sources import store
from ssc_gomp.study.runtime.job import run

run(snakemake, store)
