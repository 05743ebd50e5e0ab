from typing import TYPE_CHECKING

from ssc_gomp.study.job import job_log
from ssc_gomp.study.large import run_shard

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    shard, params = int(snakemake.wildcards.shard), snakemake.params
    run_shard(snakemake.input[0], shard, params.shards, params.settings, snakemake.output[0])
