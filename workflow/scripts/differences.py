from ssc_gomp.study.analysis.differences import publish
from ssc_gomp.study.runtime.job import run

run(snakemake, publish)
