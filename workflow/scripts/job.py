import sys
from typing import TYPE_CHECKING

from ssc_gomp.study.runtime import warm
from ssc_gomp.study.runtime.job import Job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

sys.exit(warm.run(Job.of(snakemake), snakemake.threads))
