from typing import TYPE_CHECKING

from ssc_gomp.study.bounds.run import run_job
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_json

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    write_json(snakemake.output[0], run_job(snakemake.params.job, snakemake.params.seed))
