from ssc_gomp.study.experiments.rule_vs_genie.results import conclude
from ssc_gomp.study.runtime.job import run

run(snakemake, conclude)
