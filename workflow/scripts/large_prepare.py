from typing import TYPE_CHECKING

from ssc_gomp.study.job import job_log
from ssc_gomp.study.large import prepare

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    prepare(snakemake.params.source, snakemake.output.points, snakemake.output.rows)
