from typing import TYPE_CHECKING

from ssc_gomp.study.download import download_yaleb
from ssc_gomp.study.job import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    download_yaleb(snakemake.params.url, snakemake.params.sha256, snakemake.params.path)
