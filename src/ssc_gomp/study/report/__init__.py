"""results/report.html: one page that needs no other file.

The tables in results/tables/
-----------------------------
runs
    A row for each trial; its columns are below.
summary
    Each setting's `trials`, and each score's `_mean`, `_low` and `_high` (95%, Student's t, cut to
    the range that the score can have).
claims, claim_cells
    `claim`, `source`, `verdict`, `evidence`, `whose` (`paper` or `ours`) and `depends_on` (each
    reading that, changed alone, changes the verdict or reverses a cell); and the cells behind them.
    The verdict is `not run` if the data or the settings were not in the run.
readings, readings_fit
    As summary, with `construction`, `last_batch` (ratio rule only) and `rows`; and each reading's
    fit to Fig. 6.
controls
    As readings, for the grid, the faces and the digits, with the `control`: `none`, `fixed` with
    its `neighbors`, or `matched`. A matched row is OMP's, given the total that `matched_method` and
    `matched_p` kept under `stop`. Also the counted `operations`, and the share of points `on_time`.
controls_gains
    Each variant less OMP on the same draws, by `control`, `situation` and `construction`.
controls_depth, controls_choices
    The scores against the number of neighbours; the CCR and `cost` of each choice of p and rule.
drift, drift_leads
    How often the k-th neighbour is true, and GOMP's lead, for each treatment of the `residual`:
    `free`; `swapped` (GOMP's at the angle that OMP's had for that point and pick, on which the
    verdict rests); `mean_angle` (at OMP's mean angle for that pick); `held` (inside the subspace);
    and `placebo` (a random direction in the subspace for each batch).
differences, differences_summary
    Each own `method` less `against` with `against_p`, by setting and overall.
comparison, automatic_grid
    Means and intervals by data set and method; the automatic method against each panel's best
    variant.
ablation, ablation_summary
    As runs and summary, with a `treatment`, for the faces' and the automatic method's ablations.
deviation*, singular_values, timing*
    Fig. 1, Fig. 7, and the cost of a fit: counted `operations`, and times taken while no other job
    runs.
bounds*
    See ssc_gomp.study.experiments.bounds.tables.
config.yaml, versions.yaml
    The run's config; its commit, machine and packages, and the `files` that it covers.

The columns of runs.csv, empty where they do not apply
------------------------------------------------------
part
    `synthetic`, `yaleb` or `digits` for the paper's variants, and otherwise `comparison`.
dataset
    `synthetic`, `yaleb`, `digits`, `family:NAME`, or a name from the config.
method, p, stop
    `omp` or `gomp` with its settings, an own method, or a method of the comparison. An own
    method's `stop` is `genie` if it is told the dimension, and otherwise `ratio`.
ambient_dim, subspace_dim
    The grid's model; present only if the config has several.
rho, phi, sigma, n_clusters, trial, seed
    The setting, and the seed of the fit. All variants, and all σ of a panel, see the same draws.
tnr, anrn, ccr, nmi, ari, connectivity
    The scores. A family's outliers are not scored.
iterations, rescued
    Mean iterations kept; points saved by keeping the first batch.
count, count_right
    The estimated number of clusters, and whether it is the true one.
cpu_seconds
    The fit, on one thread; for the paper's variants, without the Gram matrix, which they share.
    Other jobs run beside it, so no verdict rests on it.
"""
