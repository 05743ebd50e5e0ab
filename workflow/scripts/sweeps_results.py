from ssc_gomp.study.experiments.sweeps.results import conclude
from ssc_gomp.study.runtime.job import run

run(snakemake, conclude)
