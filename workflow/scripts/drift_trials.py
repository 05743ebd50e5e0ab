from ssc_gomp.study.experiments.drift.trials import with_and_without_drift
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.job import run

run(snakemake, follow, work=with_and_without_drift)
