from ssc_gomp.study.experiments.bounds.trials import run_batch
from ssc_gomp.study.runtime.job import run

run(snakemake, run_batch)
