# Snakemake reads this by itself.
rerun-incomplete: true # a killed run resumes
nolock: true # the Snakefile takes a lock that a killed run cannot leave behind
scheduler: greedy # with many short jobs, the optimal one costs more than it saves
