from typing import TYPE_CHECKING

from ssc_gomp.study import tables
from ssc_gomp.study.claims.table import build
from ssc_gomp.study.job import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    tables.write(
        build(tables.read(snakemake.input), snakemake.params.subspace_dim), snakemake.output
    )
