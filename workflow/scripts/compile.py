from ssc_gomp.study.runtime.job import run
from ssc_gomp.study.runtime.kernels import compile_step

run(snakemake, compile_step)
