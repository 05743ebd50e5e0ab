from typing import TYPE_CHECKING

from ssc_gomp.study import tables
from ssc_gomp.study.bounds.tables import build
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import read_json

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    results = [read_json(path) for path in snakemake.input]
    tables.write(build(results, snakemake.params.section), snakemake.output)
