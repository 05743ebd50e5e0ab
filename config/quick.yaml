# A small study that exercises every stage. These values replace those of config.yaml.
# It has too few trials for its verdicts to mean much.

name: ssc-gomp-quick

deviation: {trials: 5}
synthetic: {rho: [0.3, 0.9], phi: [3, 5], sigma: [0.1, 0.4], trials: 4}
readings: {extra_phi: [], trials: 3}
controls: {depths: [2, 3, 6, 12], depth_trials: 2}
drift: {trials: 3}
yaleb: {n_clusters: [2, 5], trials: 3}
digits: {n_clusters: [2, 5], trials: 3}
timing: {trials: 2}
comparison:
  groups: [synthetic, digits]
  trials: 2
  grid_trials: 2
  use: [auto, tsc]
  datasets: {orl: null}
sweeps:
  use: []
  trials: 2
  plans: {preserving: {cluster_size: [30, 54]}, phase: {subspace_dim: [5, 20], cluster_size: [10, 30]}}
protocols: {run: [hopkins155, synthetic, orl], use: [lsr, tsc, ssc_omp], trials: 2}
benchmark: {trials: 1, max_points: 1000}
speed: {p: [1, 2], n_points: [100, 1000], repeats: 2, fits: [100], growth: []}
scale: {n_points: [25000], mapped: 25000, image_trials: 1}
bounds:
  trials: 200
  sweeps:
    - {n: [20000], d: [6], n_clusters: [3], cluster_size: [30], rho: [0], sigma: [0.05]}
  sphere:
    dims: [6]
    trials: 2000
