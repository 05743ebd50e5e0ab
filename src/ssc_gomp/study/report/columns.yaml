# The meanings in results/tables/columns.csv. An entry under `tables` overrides one in `common`.
# An entry that starts with _ is for any column with that ending: {name} is the rest of the
# column's name, and {meaning} what that rest means.

common:
  _mean: "Mean over the trials. {meaning}"
  _low: Lower end of the 95% interval (Student's t) of the mean {name}, cut to what it can be.
  _high: Upper end of the 95% interval (Student's t) of the mean {name}, cut to what it can be.

  # The setting
  dataset: "The data: synthetic, yaleb, digits, family:NAME, or a name from the config."
  part: "The experiment: synthetic, yaleb or digits for the paper's variants; or readings, ablation or comparison."
  method: omp or gomp for the paper's variants, or a name under `use`.
  p: Neighbours chosen in each iteration. 1 is OMP.
  stop: "The stopping rule: genie (told the dimension), ratio (the paper's) or noise (ours). Any other method has genie if it is told the dimension, and otherwise none."
  ambient_dim: The number n of features. It is a column only if the config has several models.
  subspace_dim: The subspaces' dimension d. It is a column only if the config has several models.
  n_clusters: The true number L of clusters.
  n_points: The number N of points.
  rho: The affinity ρ of each pair of subspaces, from 0 (orthogonal) to 1 (the same).
  phi: The density φ, which is a cluster's points over its dimension.
  sigma: The noise's length σ, where the signal's is 1.
  construction: "How the subspaces meet: equal, graded, intersecting or random; or all of these."
  last_batch: Whether the batch that sets off the ratio rule is dropped or kept.
  rows: Whether the points are scaled to unit length, or unscaled.
  treatment: What was changed or switched off.
  control: "How the numbers of neighbours were made equal: none, fixed or matched."
  neighbors: The number of neighbours of every point under the fixed control.
  situation: "The part of the data that is averaged: all, or a range of ρ and σ, or a real data set."
  trial: The number of the draw, from 0. All variants, and all σ of a panel, see the same draws.
  trials: The number of trials.
  seed: The seed of this trial's fit. Its data has another, and ssc_gomp.study.load_trial gives the points.
  recipe: The file in results/jobs/recipes/ from which ssc_gomp.study.load_trial replays the row.
  against: The method whose score is subtracted.
  _gain: "The method's score less that of `against` on the same draw. {meaning}"

  # The scores
  tnr: True neighbour rate, the share of neighbours from the point's own cluster.
  anrn: Neighbours per point.
  preserving_rate: The share of points with no weight on another cluster, beyond 1e-5 of their largest.
  preserving_error: The mean share of a point's absolute weight that lies on other clusters.
  ccr: Correct clustering rate, the share of points in the right cluster. A family's outliers are not scored. A point that a method calls noise joins the nearest clustered point. For the paper's variants and for functions, spare components are joined by their spans.
  ccr_by_size: The CCR from the same weights when spare components are joined by size alone.
  ccr_repaired: The CCR from the same weights with the repair that GOMPClustering makes.
  nmi: Normalised mutual information with the true labels.
  ari: Adjusted Rand index against the true labels.
  connectivity: The least algebraic connectivity of any true cluster in the graph. 0 means that one has split.
  components: The number of connected components of the graph.
  iterations: Iterations kept per point.
  rescued: Points that the ratio rule as printed would leave with no neighbour. They keep their first batch.
  rescued_share: The share of points that the ratio rule as printed would leave with no neighbour.
  on_time: The share of points that keep exactly ⌈d/p⌉ iterations.
  operations: The pursuit's floating-point operations, counted from the paper's Table I.
  count: The number of clusters that the method estimates.
  count_right: 1 if the estimated number of clusters is the true one, and otherwise 0.
  cpu_seconds: CPU time of the fit on one thread; for the paper's variants, without the Gram matrix that they share. Other jobs run beside it, so no verdict rests on it.

  # The verdicts
  claim: The claim, in our words.
  source: Where the paper makes the claim, or which check of ours it belongs to.

  # The bounds
  n: The ambient dimension.
  d: The subspaces' dimension.
  cluster_size: The number of points in each cluster.
  tau: The smallest τ that (3.3) admits. Assumption 3 holds if it is below 1.
  successes: The trials in which the event happened.
  observed: The share of trials in which the event happened.
  ci_low: Lower end of the Clopper-Pearson interval of that share, simultaneous over the table.
  ci_high: Upper end of the Clopper-Pearson interval of that share, simultaneous over the table.
  dominant: The largest of the terms that the bound takes from 1.

  # The protocols and the sweeps
  protocol: The published protocol, or a plain data set.
  case: The number of motions, of people, or of points in a subspace; or all.
  setting: "published (the authors' recipe), default, or tuned (chosen on other videos or people). Single fits also have grid, and crossed for a common affinity."
  error: The percentage of points in the wrong cluster.
  error_median: The median of that percentage over the trials.
  published: The error that the source reports. It is not our result.
  group: The video, the group of people or the draw. Fits in one group are not independent.
  groups: The number of independent groups behind the interval.
  tried: The point of the method's grid.
  chosen: The points of the grid that the folds chose.
  affinity: What turned the weights into a graph; own is the method's.
  clusters_found: The number of clusters found.
  imbalance: The largest cluster's size over the smallest's.
  outliers: The share of points that lie on no subspace. They are not scored.

  # The benchmarks
  condition: "What the method was given: the set (given), with some classes thinned (thinned), or without the number of clusters (no_count)."
  members: The number of files in the data set, or of cells in the grid.
  count_error: The relative error of the number of clusters found.
  doubted: 1 if the automatic method's doubt check flagged the fit, and otherwise 0.
  doubts: Its reasons.
  member: The file within a data set that has several.
  held_out: 1 if the data was put aside while the automatic method was developed, and otherwise 0.
  noise: The share of points that the method left out as noise, before each was given a cluster.
  sets: The number of data sets.
  scope: "The data sets that are averaged: all, a group from the config, or those held out."
  metric: "The score that counts: ccr, or ari without the number of clusters."
  threads: The threads that the measurement could use.
  seconds: Wall-clock time, the best of the repeats.
  peak_mb: Peak memory of the process, in MB.

tables:
  columns:
    table: The table's file name, without .csv.
    column: One of its columns. A column that would be empty in every row is left out of its table.
    meaning: What the column holds.
  rule_vs_genie: &less_genie
    _gain: "The rule's score less the genie's on the same draw. {meaning}"
    genie_iterations: The iterations ⌈d/p⌉ that the genie runs.
  rule_vs_genie_controls:
    <<: *less_genie
    stop: "genie; ratio; shuffled (the ratio rule's numbers of iterations, dealt to the points at random); or reweighted (the ratio rule's weights, on the genie's neighbours alone)."
    false_weight: The share of a point's absolute weight that lies on other clusters.
  claims:
    verdict: supported, partly, contradicted, inconclusive, untested, or not run if the data or the settings were not in the run.
    evidence: The counts and figures behind the verdict, in words.
    whose: paper or ours.
    depends_on: Each open choice that, changed alone, changes the verdict or turns a cell round.
    verdict_by_p: The verdict for each p, if they differ.
    verdict_by_step: For a claim on CCR, the verdict under each clustering step.
  claim_cells:
    cell: The cell's setting in words. The last columns have it by parameter.
    value: The quantity that the claim is about, which its evidence names.
    _low: Lower end of its interval, which is 95% for all the cells of a reading at once.
    _high: Upper end of its interval, which is 95% for all the cells of a reading at once.
    k: The neighbour's place in the order of choice, from 1.
    outcome: holds, fails, tied or undecided.
  claim_steps:
    step: "The clustering step: by_span (the study's), by_size or repaired."
    verdict: The claim's verdict under this step.
    holds: Cells in which the claim holds.
    fails: Cells in which the claim fails.
    tied: Cells in which the gap is too small to matter.
    undecided: Cells whose interval reaches both sides.
    reversed: Cells that hold under the study's step and fail under this one, or the other way round.
    value_mean: The quantity that the claim is about, averaged over the cells.
  readings_fit:
    about_d: The share of cells with σ < 0.1 that keep d ± 1 neighbours.
    rises: The share of GOMP's panels that keep more neighbours at σ = 0.1 than at the least σ.
    falls: The share of panels that keep fewer neighbours at the largest σ than at 0.1.
    omp_fewest: The share of cells in which OMP keeps no more neighbours than GOMP.
    fits: Whether all four shares are above a half, so that the reading fits the paper's Fig. 6.
  controls:
    matched_method: A matched row is OMP's, given the total of neighbours that this method kept under `stop`.
    matched_p: The p of that method.
  controls_gains:
    _gain: "The method's score less OMP's on the same draw, under this control. {meaning}"
  controls_choices:
    cost: The operations over those of the default choice, or else of the cheapest.
  differences: &differences
    against_p: The p of `against`, if it is omp or gomp.
    against_stop: The stopping rule of `against`.
  differences_summary: *differences
  deviation: &deviation
    k: The neighbour's place in the order of choice, from 1.
    tnr: How often the k-th neighbour is from the point's own cluster.
    aod_degrees: The angle between the true subspace and the residual that chose the k-th neighbour.
    inside: The length of that residual's part inside the true subspace.
    outside: The length of that residual's part outside the true subspace.
  deviation_summary: *deviation
  drift: &drift
    <<: *deviation
    residual: "What an oracle did to the residual: free (nothing); swapped (GOMP's at the angle that OMP's had for that point and pick); mean_angle (at OMP's mean angle for that pick); held (inside the subspace); or placebo (a random direction in the subspace for each batch)."
  drift_leads:
    <<: *drift
    metric: tnr or ccr.
    lead: GOMP's score less OMP's, over all the cases.
    cases: The number of cases, each a construction, ρ, σ and p.
    wins: Cases in which GOMP is ahead.
    losses: Cases in which GOMP is behind.
    ties: Cases in which the gap is under 0.01.
    undecided: Cases whose interval reaches both sides.
  singular_values:
    label: The person or digit.
    drawn: Whether Fig. 7 draws this one.
    knee: The index at which its curve lies farthest below its chord.
    index: The singular value's place, from 1.
    value: The singular value of its unit rows, over the largest.
  timing: &timing
    pursuit_seconds: CPU time of the pursuit on one thread, while no other job runs.
    spectral_seconds: CPU time of the clustering step on one thread, while no other job runs.
  timing_summary: *timing
  automatic_grid:
    p: The p of the panel's best variant of the paper.
    stop: The stopping rule of that variant.
    ccr: The automatic method's CCR on the panel.
    paper_ccr: The CCR of the best variant, on the same draws.
    gain: The automatic method's CCR less that of the best variant.
    count_right_to_sigma_0.4: The share of fits with σ ≤ 0.4 in which the automatic method finds the true number of clusters.
  bounds: &bounds
    theorem: "Text: 3.1, 3.2, 3.3, 5.1a, 5.1b, 5.2, 5.3 or 5.32. 3.3-weak is “at least ⌈d/p⌉ iterations”. 3.1-any-c and 3.3-any-c count only the failures in which (5.18) held, against the bound at c = 0. noise-exact and noise-late are for our noise rule."
    n: The ambient dimension; for Lemma 5.1, its dimension m.
    k: "Text: the sequence put into the bound, as “2 2 1”, or none. For 3.2 its sum is k_t."
    c: The constant that the paper leaves open.
    bound: The lower bound on the event's probability.
    verdict: The first that applies of assumption fails (τ ≥ 1), vacuous (the bound is at most 0), violated (the interval lies wholly below the bound), holds (wholly above it) and not refuted.
    epsilon: The ε of Lemma 5.1.
    saving_c: For a violated bound, the c that lowers it to ci_high.
    seed: The seed of the setting's trials, which all its events share.
    failures_allowed: The failures that the bound allows in all the trials, on average.
    failures_needed: The fewest failures that would have shown a violation.
  bounds_proof_steps:
    <<: *bounds
    theorem: "Text: the theorem whose proof has this step."
    step: The step's equation, and the dependence that was removed, if any.
    bound: The probability with which the proof needs the step to be true.
    theorem_failed: The trials in which the theorem's own event failed.
    both_failed: Those of them in which this step failed too.
    statement: What the step says.
  bounds_stopping:
    claimed: The iterations ⌈d/p⌉ that Theorem 3.3 promises.
    kept: A number of iterations that the ratio rule kept.
    count: The trials in which it kept that many.
  bounds_even_split:
    k_total: The total k_t of true neighbours.
    even: Its even split over the iterations.
    best: The split with the highest bound (3.4), by brute force.
    best_543: The best split for the proof's objective (5.43).
    even_bound: (3.4) for the even split.
    best_bound: (3.4) for the best split.
    even_is_best: Whether the even split is the best for (3.4).
    even_is_best_543: Whether it is the best for (5.43).
  bounds_comparison:
    n_iter: The number M of GOMP's iterations.
    k_each: The true neighbours k that are demanded of each.
    gomp_bound: The bound (3.7).
    omp_bound: The bound (3.8).
    gomp_is_higher: Whether (3.7) is the higher, compared before rounding.
    gomp_dominant: The largest of the terms that (3.7) takes from 1.
  bounds_practical:
    bound: (3.4) for ⌈d/p⌉ batches of true neighbours.
    noise_bound: Our bound for the noise rule, where σ ≤ 0.25.
  bounds_assumption:
    varied: "The parameter that this plane of the map varies beside n: d, sigma or rho."

  benchmark: &counted
    count: &found The number of clusters found.
  benchmark_fits: *counted
  benchmark_ablation_fits: *counted
  comparison_differences: &suite_differences
    dataset: A data set, or `all sets` for the mean over them.
    trials: The number of trials, or for `all sets` of data sets.
  benchmark_differences: *suite_differences
  protocols: &protocols
    source: Where the published error stands.
    seconds: Mean CPU time of a fit on one thread, with any steps before the method.
    error_low: Lower end of the 95% interval of the mean error, with the groups as its units.
    error_high: Upper end of that interval.
  protocols_overall: *protocols
  protocols_ranks:
    rank: The method's mean rank by error over the data sets. 1 is the best.
    friedman_p: The p-value of Friedman's test that all the methods are alike.
    wilcoxon_p: That of Wilcoxon's signed-rank test against the method with the best mean rank.
    holm_p: The same with Holm's correction.
  affinities:
    lead: The other solvers' mean error under this affinity, less this solver's.
  benchmark_ranks:
    rank: The method's rank on a data set. 1 is the best.
    _mean: "Mean over the data sets. {meaning}"
    _low: Lower end of its 95% interval, from resampling the data sets.
    _high: Upper end of its 95% interval, from resampling the data sets.
    score: &score The mean of the score that counts, over the data sets.
  benchmark_summary:
    sets_behind: Data sets on which another method's CCR is over 0.05 higher.
    thinned_ccr: The mean CCR with some classes thinned.
    thinning_cost: The CCR as given, less that.
    count_within: The share of data sets on which the number of clusters is found within 25%.
    no_count_ari: The mean ARI without the number of clusters.
    ari_over_reference: That, less the ARI of umap_hdbscan.
  benchmark_doubts:
    data: A data set with several files, or all the single files.
    bad_below: The CCR below which a fit is called bad.
    bad: The bad fits.
    bad_flagged: Those of them that the doubt check flagged.
    good: The other fits.
    good_flagged: Those of them that the doubt check flagged.
  benchmark_kinds:
    kind: The kind of data, with :held_out for the sets of that kind that were put aside.
    score: *score
    lead: The score of the first method under `use` less this method's, over the data sets.
  benchmark_ablation: &ablation
    count: *found
    change: The score that counts, less that of the whole method.
  comparison_ablation: *ablation
  benchmark_ablation_summary: &ablation_summary
    change_mean: The mean change of the score over the data sets.
    change_least: The lowest change.
    least_on: The data set that has it.
    change_most: The highest change.
    most_on: The data set that has it.
    meaning: What the treatment switches off.
  comparison_ablation_summary: *ablation_summary
  benchmark_holes: &holes
    condition: Which entries were hidden.
    method: How they were filled in before the automatic method ran.
    clusters_found: *found
    error: The error of the filled entries, over that of the columns' means.
  benchmark_holes_summary:
    <<: *holes
    trials: The number of data sets, or of files where a set has several.
  speed:
    kind: >-
      What was timed: pursuit, rule, fit, threads, a fit on a device, the rate of a float32 product, the lasso, a large set, growth with the points, a method's
      coefficients, or a solver and its literal form in NumPy.
    method: The solver, stopping rule or estimator.
    data: synthetic, yaleb, hopkins155, mnist or images.
    over_products: The pursuit's time on the device, over that of a float16 Gram product for each of its searches.
    other_neighbours: Among 2,000 rows, the neighbours that only the device or only the CPU chose.
    gamma: The lasso's γ.
    breach: The worst breach of the lasso's optimality conditions, as a share of its penalty.
    spectral_seconds: The spectral step's part of the time.
    flops: The floating-point operations of the inner products.
  scale:
    data: The kind of points.
    method: auto, no_count, exact_search, command or kmeans.
    seconds: Wall-clock time of the fit.
    count: *found
    smallest: The overlap of the smallest class and its cluster, over their union.
  speed_targets: &targets
    quantity: What the target is about.
    measured: Its value in this run.
    relation: <= or >=.
    target: The value to meet.
    verdict: met, missed or not run.
  scale_targets: *targets
  speed_machine: &machine
    processor: The processor's name.
    cores: Its logical cores.
    memory: The machine's memory.
    system: The operating system and architecture.
    python: &version The installed version.
    ssc-gomp: *version
    numpy: *version
    scipy: *version
    numba: *version
    scikit-learn: *version
    pandas: *version
    seaborn: *version
    snakemake: *version
    mlflow: *version
    spams-bin: *version
    umap-learn: *version
  scale_machine: *machine

# The columns of the tables that the default run does not make. x_* is x_mean, x_low and x_high.
other_targets:
  benchmark: condition dataset method held_out members n_points n_clusters trials ccr_* nmi_* ari_* count_* count_error_* noise_* cpu_seconds_* tnr_* anrn_* preserving_rate_* preserving_error_*
  benchmark_fits: &fits >-
    dataset member condition method trial n_points n_clusters ccr nmi ari count noise cpu_seconds tnr anrn preserving_rate
    preserving_error seed stop ccr_by_size ccr_repaired components doubted doubts treatment part recipe held_out
  benchmark_ablation_fits: *fits
  comparison_ablation_fits: *fits
  benchmark_differences: condition dataset method against trials ccr_gain_* ari_gain_* tnr_gain_*
  benchmark_ranks: condition method sets rank_* metric score cpu_seconds
  benchmark_summary: scope method sets ccr sets_behind thinned_ccr thinning_cost count_within no_count_ari ari_over_reference
  benchmark_doubts: data condition bad_below bad bad_flagged good good_flagged
  benchmark_kinds: condition kind method sets score lead lead_low lead_high
  benchmark_ablation: &changes condition dataset treatment held_out ccr ari count cpu_seconds metric change
  comparison_ablation: *changes
  benchmark_ablation_summary: &worth scope treatment condition metric sets change_mean change_least least_on change_most most_on cpu_seconds meaning
  comparison_ablation_summary: *worth
  benchmark_holes: dataset member trial condition n_clusters seed method ccr nmi ari clusters_found cpu_seconds error
  benchmark_holes_summary: condition method trials ccr_* error_* cpu_seconds_*
  protocols: protocol case method setting trials error_* error_median seconds published source groups chosen preserving_rate_mean preserving_error_mean connectivity_mean
  protocols_fits: >-
    protocol case method setting member trial group tried affinity cpu_seconds preserving_rate preserving_error connectivity
    dataset n_clusters cluster_size seed p stop ccr nmi ari clusters_found tnr anrn ccr_by_size ccr_repaired components
    iterations rescued rescued_share on_time operations noise recipe error
  protocols_overall: protocol method setting error_mean seconds
  protocols_ranks: method rank sets friedman_p wilcoxon_p holm_p
  tuning: protocol method tried error_mean
  affinities: protocol method affinity error_mean lead
  speed: kind method data n_points p gamma threads seconds spectral_seconds flops peak_mb ccr breach over_products other_neighbours
  scale: data n_points method seed threads seconds peak_mb ccr count smallest
  speed_targets: &target_columns quantity measured relation target verdict
  scale_targets: *target_columns
  speed_machine: &facts processor cores memory system python ssc-gomp numpy scipy numba scikit-learn pandas seaborn snakemake mlflow spams-bin umap-learn
  scale_machine: *facts
