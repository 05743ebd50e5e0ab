# The shipped config of e5e7f17, without its comments.
name: ssc-gomp
seed: 0
variants:
  p: [1, 2, 3]
  stop: [genie, ratio]
deviation:
  p: [1, 3]
  ambient_dim: 100
  n_clusters: 3
  subspace_dim: 9
  cluster_size: 45
  rho: 0
  sigma: 0.2
  trials: 100
synthetic:
  ambient_dim: 350
  n_clusters: 3
  subspace_dim: 6
  rho: [0.3, 0.6, 0.9]
  phi: [3, 5, 10]
  sigma: [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0]
  trials: 100
yaleb:
  path: resources/CroppedYale.zip
  subspace_dim: 8
  n_clusters: [2, 3, 5, 8, 10, 15, 20, 30, 38]
  trials: 20
  whole_set_trials: 5
  ablation: [2, 5, 10, 20, 38]
  url: https://web.archive.org/web/20220127084451id_/http://vision.ucsd.edu/extyaleb/CroppedYaleBZip/CroppedYale.zip
  sha256: e85276e2fee6cfa2ce72cf391fd402d623b403046129f69db5ad5c23ec811fe4
digits:
  subspace_dim: 8
  n_clusters: [2, 3, 5, 8, 10]
  trials: 20
  whole_set_trials: 5
timing: {trials: 4, repeats: 1}
comparison:
  groups: [synthetic, families, digits, yaleb]
  trials: 5
  grid_trials: 5
  ablation_trials: 2
  methods:
    auto: {estimator: ssc_gomp.AutoSubspaceClustering, estimate_count: true}
    gomp_default: {estimator: ssc_gomp.GOMPClustering, estimate_count: true}
    ssc_omp:
      estimator: ssc_gomp.GOMPClustering
      params: {p: 1, stop: residual, max_iter: 10, tol: 1.0e-06}
    tsc: {estimator: ssc_gomp.study.baselines.TSC}
    lsr:
      estimator: ssc_gomp.study.baselines.LSR
      params: {ridge: 0.4}
    knn_spectral:
      estimator: sklearn.cluster.SpectralClustering
      params: {affinity: nearest_neighbors, n_neighbors: 10}
      unit_rows: true
    kmeans:
      estimator: sklearn.cluster.KMeans
      params: {n_init: 10}
      unit_rows: true
    ensc:
      estimator: ssc_gomp.study.baselines.EnSC
      params: {gamma: 50, tau: 0.9}
      slow: true
  datasets:
    orl: {path: resources/ORL_32x32.mat, optional: true}
bounds:
  trials: 2000
  proof_trials: 400
  p: [1, 2, 3]
  c: 1.0
  confidence: 0.95
  sweeps:
  - n: [100]
    d: [9]
    n_clusters: [3]
    cluster_size: [45]
    rho: [0]
    sigma: [0.2]
  - n: [350]
    d: [6]
    n_clusters: [3]
    cluster_size: [30]
    rho: [0.3, 0.9]
    sigma: [0.05, 0.4]
  - n: [20000]
    d: [6]
    n_clusters: [3]
    cluster_size: [60]
    rho: [0]
    sigma: [0.001, 0.003, 0.01, 0.02, 0.05, 0.1]
  - n: [50000, 200000, 1000000]
    d: [6]
    n_clusters: [3]
    cluster_size: [60]
    rho: [0]
    sigma: [0.01]
  - n: [20000]
    d: [6]
    n_clusters: [3]
    cluster_size: [18, 30, 120]
    rho: [0]
    sigma: [0.01]
  - n: [200000]
    d: [6]
    n_clusters: [3]
    cluster_size: [60]
    rho: [0.02]
    sigma: [0.05]
  - n: [20000]
    d: [5]
    n_clusters: [3]
    cluster_size: [60]
    rho: [0]
    sigma: [0.05]
  sphere:
    dims: [1, 2, 6, 350]
    thresholds: [0.1, 0.5, 1.1, 2, 3]
    trials: 20000
  practical:
  - n: [100]
    d: [9]
    n_clusters: [3]
    cluster_size: [45]
    rho: [0]
    sigma: [0.2]
  - n: [350]
    d: [6]
    n_clusters: [3]
    cluster_size: [18, 30, 60]
    rho: [0, 0.3, 0.6, 0.9]
    sigma: [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0]
  - n: [2016]
    d: [8]
    n_clusters: [2, 10, 38]
    cluster_size: [64]
    rho: [0]
    sigma: [0]
speed:
  p: [1, 2, 3]
  n_points: [100, 300, 1000, 3000, 10000, 30000, 100000]
  repeats: 5
  max_points: {spams: 30000, sklearn: 3000, gram: 10000}
large:
  path: null
  read: {}
  n_clusters: null
  shards: 16
  threads: 8
  params: {p: 2, stop: ratio}
