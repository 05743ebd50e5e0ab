# Snakemake reads this by itself.
rerun-incomplete: true # a killed run resumes
nolock: true # the Snakefile takes a lock that a killed run cannot leave behind
scheduler: greedy # with hundreds of short jobs, the optimal one costs more than it saves
resources:
  mlflow_writers: 1
  heavy_jobs: 4 # of about 500 MB each at once, which keeps --cores 8 within 4 GB
set-resource-scopes:
  heavy_jobs: local # so a cluster is not held to it
