from typing import TYPE_CHECKING

from ssc_gomp.study.data import subset_cases
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_rows
from ssc_gomp.study.trials import Variant, score

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    job, protocol = snakemake.wildcards, snakemake.params.protocol
    cases = subset_cases(snakemake.input.data, protocol, snakemake.params.seed)
    variant = Variant(int(job.p), job.stop, protocol["subspace_dim"], normalize=True)
    write_rows(snakemake.output[0], score(cases, variant, job.dataset))
