from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.suite.trials import fits

run(snakemake, follow, work=fits)
