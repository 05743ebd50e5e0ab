from typing import TYPE_CHECKING

from ssc_gomp.study.job import job_log
from ssc_gomp.study.large import gather

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    files, params, out = snakemake.input, snakemake.params, snakemake.output
    gather(
        files.points,
        files.rows,
        files.shards,
        params.n_clusters,
        params.seed,
        out.labels,
        out.weights,
    )
