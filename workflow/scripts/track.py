from typing import TYPE_CHECKING

from ssc_gomp.study.job import job_log
from ssc_gomp.study.logbook import log_target

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    log_target(snakemake.params.target, snakemake.input, snakemake.config, snakemake.output[0])
