from ssc_gomp.study.data.download import download_yaleb
from ssc_gomp.study.runtime.job import run

run(snakemake, download_yaleb)
