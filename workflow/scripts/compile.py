from typing import TYPE_CHECKING

from ssc_gomp.study.job import job_log
from ssc_gomp.study.trials import WARM_UPS

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    WARM_UPS[snakemake.wildcards.step]()
