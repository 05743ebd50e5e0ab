from ssc_gomp.study.data.grid import write_draws
from ssc_gomp.study.runtime.job import run

run(snakemake, write_draws)
