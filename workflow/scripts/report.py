from ssc_gomp.study.report.results import conclude
from ssc_gomp.study.runtime.job import run

run(snakemake, conclude)
