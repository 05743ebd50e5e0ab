from typing import TYPE_CHECKING

from ssc_gomp.study.data import grid_cases
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_rows
from ssc_gomp.study.trials import Variant, score

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    job, params = snakemake.wildcards, snakemake.params
    cases = grid_cases(snakemake.input.draws, [float(job.sigma)], params.seed)
    variant = Variant(int(job.p), job.stop, params.subspace_dim, normalize=False)
    write_rows(snakemake.output[0], score(cases, variant, "synthetic"))
