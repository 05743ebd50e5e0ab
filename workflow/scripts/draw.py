from typing import TYPE_CHECKING

from ssc_gomp.study import tables
from ssc_gomp.study.figures.draw import draw
from ssc_gomp.study.job import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    draw(tables.read(snakemake.input), snakemake.output)
