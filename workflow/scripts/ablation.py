from typing import TYPE_CHECKING

from ssc_gomp.study.data import subset_cases
from ssc_gomp.study.job import job_log
from ssc_gomp.study.rows import write_rows
from ssc_gomp.study.trials import ablate, variants

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    params = snakemake.params
    cases = subset_cases(snakemake.input.data, params.protocol, params.seed)
    own = variants(
        [int(snakemake.wildcards.p)], params.stops, params.protocol["subspace_dim"], normalize=True
    )
    write_rows(snakemake.output[0], ablate(cases, own))
