from typing import TYPE_CHECKING

from ssc_gomp.study import report, tables
from ssc_gomp.study.job import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    files, config = snakemake.input, snakemake.params.config
    report.write(
        files.template, tables.read(files.tables), files.figures, config, snakemake.output[0]
    )
