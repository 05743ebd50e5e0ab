from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.suite.ablation_tables import conclude

run(snakemake, conclude)
