from typing import TYPE_CHECKING

from ssc_gomp.study import tables
from ssc_gomp.study.job import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    trials, deviation = map(tables.concatenate, (snakemake.input.trials, snakemake.input.deviation))
    timing = tables.concatenate([snakemake.input.timing])
    tables.write(tables.build(trials, deviation, timing), snakemake.output)
