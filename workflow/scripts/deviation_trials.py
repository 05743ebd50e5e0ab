from ssc_gomp.study.experiments.deviation.trials import deviation
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.job import run

run(snakemake, follow, work=deviation)
