from ssc_gomp.study.analysis.outcome import redraw
from ssc_gomp.study.runtime.job import run

run(snakemake, redraw)
