from typing import TYPE_CHECKING

from ssc_gomp.study.data import write_labelled
from ssc_gomp.study.job import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    write_labelled(snakemake.output[0], snakemake.wildcards.dataset, snakemake.params.source)
