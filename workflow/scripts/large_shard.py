from ssc_gomp.study.large import run_shard
from ssc_gomp.study.runtime.job import run

run(snakemake, run_shard)
