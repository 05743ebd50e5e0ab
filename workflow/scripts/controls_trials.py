from ssc_gomp.study.experiments.controls.trials import controls
from ssc_gomp.study.runtime.job import run

run(snakemake, controls)
