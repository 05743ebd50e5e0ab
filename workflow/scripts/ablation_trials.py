from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.suite.ablation import ablate

run(snakemake, ablate)
