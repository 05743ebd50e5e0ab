from typing import TYPE_CHECKING

from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_rows
from ssc_gomp.study.timing import time_variants

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    rows = time_variants(snakemake.input.draws, snakemake.input.data, **snakemake.params.plan)
    write_rows(snakemake.output[0], rows)
