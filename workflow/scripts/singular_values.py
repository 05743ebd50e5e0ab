from typing import TYPE_CHECKING

from ssc_gomp.study.geometry import singular_values
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_rows

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    seed = snakemake.params.seed
    rows = [row for path in snakemake.input.data for row in singular_values(path, seed)]
    write_rows(snakemake.output[0], rows)
