from ssc_gomp.study.large import gather
from ssc_gomp.study.runtime.job import run

run(snakemake, gather)
