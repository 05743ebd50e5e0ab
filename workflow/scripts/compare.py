from typing import TYPE_CHECKING

from ssc_gomp.study.comparison import cases_of, configured, score
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_rows

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    name, method = snakemake.wildcards.method, snakemake.params.method
    cases = cases_of(snakemake.wildcards.group, snakemake.input.data, snakemake.params.plan)
    rows = score(cases, configured(name, method), method, part="comparison", method=name)
    write_rows(snakemake.output[0], rows)
