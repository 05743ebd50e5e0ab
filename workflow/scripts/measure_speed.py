from typing import TYPE_CHECKING

from ssc_gomp.study import tables
from ssc_gomp.study.job import job_log
from ssc_gomp.study.speed.run import benchmark

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    results = benchmark(snakemake.params.settings, snakemake.input.faces, snakemake.params.seed)
    tables.write(results, snakemake.output)
