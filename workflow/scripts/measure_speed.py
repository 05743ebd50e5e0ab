from ssc_gomp.study.performance.speed import SPEED
from ssc_gomp.study.runtime.job import run

run(snakemake, SPEED.measure)
