from typing import TYPE_CHECKING

from ssc_gomp.study import tables
from ssc_gomp.study.job import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    comparison = tables.compare(tables.concatenate(snakemake.input))
    tables.write({"comparison": comparison}, snakemake.output)
