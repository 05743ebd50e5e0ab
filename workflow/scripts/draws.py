from typing import TYPE_CHECKING

from ssc_gomp.study.data import write_draws
from ssc_gomp.study.job import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    rho, phi = float(snakemake.wildcards.rho), float(snakemake.wildcards.phi)
    write_draws(snakemake.output[0], snakemake.params.model, rho, phi, snakemake.params.seed)
