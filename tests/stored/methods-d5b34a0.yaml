# comparison.methods of the config of d5b34a0
auto: {estimator: ssc_gomp.AutoSubspaceClustering, estimate_count: true}
gomp_default: {estimator: ssc_gomp.study.baselines.GOMP, estimate_count: true}
ssc_omp:
  estimator: ssc_gomp.study.baselines.GOMP
  params: {p: 1, stop: residual, max_iter: 10, tol: 1.0e-06}
tsc: {estimator: ssc_gomp.study.baselines.TSC}
lsr:
  estimator: ssc_gomp.study.baselines.LSR
  params: {ridge: 0.4}
tsc_faces:
  estimator: ssc_gomp.study.baselines.TSC
  params: {q: 3, drop_components: 2}
lsr_faces:
  estimator: ssc_gomp.study.baselines.LSR
  params: {ridge: 0.004, components_per_cluster: 6}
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
