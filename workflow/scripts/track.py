from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.tracking.sync import track

run(snakemake, track)
