import sys
from typing import TYPE_CHECKING

from ssc_gomp.study.runtime.job import Job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

sys.exit(Job.of(snakemake).run())
