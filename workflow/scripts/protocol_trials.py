from ssc_gomp.study.protocols.trials import fits
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.job import run

run(snakemake, follow, work=fits)
