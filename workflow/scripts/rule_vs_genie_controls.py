from ssc_gomp.study.experiments.rule_vs_genie.trials import where_it_wins
from ssc_gomp.study.runtime.job import run

run(snakemake, where_it_wins)
