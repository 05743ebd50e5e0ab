from typing import TYPE_CHECKING

from ssc_gomp.study.comparison import ablate_automatic, cases_of
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_rows

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    cases = cases_of(snakemake.wildcards.group, snakemake.input.data, snakemake.params.plan)
    write_rows(snakemake.output[0], ablate_automatic(cases))
