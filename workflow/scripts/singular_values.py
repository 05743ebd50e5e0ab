from ssc_gomp.study.experiments.faces.spectra import singular_values
from ssc_gomp.study.runtime.job import run

run(snakemake, singular_values)
