from typing import TYPE_CHECKING

from ssc_gomp.study.geometry import deviation
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_rows

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    rows = deviation(snakemake.params.model, int(snakemake.wildcards.p), snakemake.params.seed)
    write_rows(snakemake.output[0], rows)
