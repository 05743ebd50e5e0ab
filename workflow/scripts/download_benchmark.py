from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.suite.download import download

run(snakemake, download)
