# Snakemake reads this by itself.
rerun-incomplete: true # a killed run resumes
nolock: true # the Snakefile takes a lock that a killed run cannot leave behind
scheduler: greedy # with hundreds of short jobs, the optimal one costs more than it saves
# With the default of 100/1s each finished job leaves behind a timer that wakes the scheduler every
# second, which soon takes a fifth of a core. The Snakefile cancels the timers at the end.
max-jobs-per-timespan: 2000/20s
resources:
  mlflow_writers: 1
  heavy_jobs: 4 # of 600 MB or more at once, which keeps --cores 8 within 4 GB
  machine: 10000 # holds one job more than there are cores, or one job that measures time
set-resource-scopes: # so a cluster is not held to them
  heavy_jobs: local
  machine: local
