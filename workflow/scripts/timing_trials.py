from ssc_gomp.study.experiments.timing.trials import time_variants
from ssc_gomp.study.runtime.job import run

run(snakemake, time_variants)
