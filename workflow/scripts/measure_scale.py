from ssc_gomp.study.performance.scale import SCALE
from ssc_gomp.study.runtime.job import run

run(snakemake, SCALE.measure)
