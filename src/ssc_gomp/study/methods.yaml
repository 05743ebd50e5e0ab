# The methods that a config can `use` without defining them. config/README.md explains the keys.
# Each grid under `tune` has six values of the method's main parameter, around its default.

auto: {estimator: ssc_gomp.AutoSubspaceClustering, estimate_count: true, label: Automatic}
# p = 2 and the ratio rule, as in the paper; and OMP under the classical rule.
gomp_default: {estimator: ssc_gomp.GOMPClustering, params: {repair: false}, estimate_count: true, label: GOMP, tune: {p: [1, 2, 3, 4, 6, 8]}}
ssc_omp:
  estimator: ssc_gomp.GOMPClustering
  params: {p: 1, stop: residual, max_iter: 10, tol: 1.0e-6, repair: false}
  label: SSC-OMP
  tune: {max_iter: [2, 3, 5, 7, 10, 15]}

# The field's methods, with the library's defaults unless `params` has others.
ssc: {estimator: ssc_gomp.methods.SSC, label: SSC, tune: {alpha: [2, 20, 200, 800, 10000, 200000]}}
ensc: {estimator: ssc_gomp.methods.EnSC, params: {gamma: 50, tau: 0.9}, label: EnSC, tune: {gamma: [2, 10, 50, 200, 1000, 5000]}}
lsr: {estimator: ssc_gomp.methods.LSR, params: {ridge: 0.4, cut: unit}, label: LSR, tune: {ridge: [0.00004, 0.0004, 0.004, 0.04, 0.4, 4]}} # its authors' ridge for five faces
lrr: {estimator: ssc_gomp.methods.LRR, label: LRR, tune: {lam: [0.1, 0.3, 1, 3, 30, 300]}}
lrsc: {estimator: ssc_gomp.methods.LRSC, label: LRSC, tune: {tau: [1, 10, 100, 1000, 10000, 100000]}}
smr: {estimator: ssc_gomp.methods.SMR, label: SMR, tune: {alpha: [0.1, 1, 10, 100, 1000, 10000]}}
tsc: {estimator: ssc_gomp.methods.TSC, label: TSC, tune: {q: [2, 3, 5, 10, 20, 40]}}
nsn: {estimator: ssc_gomp.methods.NSN, label: NSN, tune: {n_neighbors: [3, 5, 8, 12, 20, 30]}}
ksubspaces: {estimator: ssc_gomp.methods.KSubspaces, genie: true, label: K-subspaces, tune: {subspace_dim: [2, 3, 4, 6, 9, 12]}}
ekss: {estimator: ssc_gomp.methods.EKSS, genie: true, label: EKSS, tune: {subspace_dim: [2, 3, 4, 6, 9, 12]}}
kfsc: {estimator: ssc_gomp.methods.KFSC, genie: true, label: k-FSC, tune: {subspace_dim: [2, 3, 4, 6, 9, 12]}}

# With their authors' settings for faces. LSR has the unit cut, which serves it better than their own.
tsc_faces:
  estimator: ssc_gomp.methods.TSC
  params: {q: 3}
  unit_rows: true
  embedding: {estimator: ssc_gomp.methods.PrincipalAxes, params: {drop: 2}}
  label: TSC for faces
lsr_faces:
  estimator: ssc_gomp.methods.LSR
  params: {ridge: 0.004, cut: unit}
  embedding: {estimator: ssc_gomp.methods.PrincipalAxes, params: {per_cluster: 6, centred: true}}
  label: LSR for faces

# What people use on data of any kind.
knn_spectral:
  estimator: sklearn.cluster.SpectralClustering
  params: {affinity: nearest_neighbors, n_neighbors: 10}
  unit_rows: true
  label: k-NN spectral
kmeans: {estimator: sklearn.cluster.KMeans, params: {n_init: 10}, unit_rows: true, label: k-means}
kmeans_raw:
  estimator: sklearn.cluster.KMeans
  params: {n_init: 10}
  embedding: &raw {estimator: ssc_gomp.study.peers.Prepared}
  label: "k-means, raw"
kmeans_scaled:
  estimator: sklearn.cluster.KMeans
  params: {n_init: 10}
  embedding: {estimator: ssc_gomp.study.peers.Prepared, params: {how: standardised}}
  label: "k-means, standardised"
kmeans_pca:
  estimator: sklearn.cluster.KMeans
  params: {n_init: 10}
  embedding: &pca {estimator: ssc_gomp.study.peers.Prepared, params: {how: pca}}
  label: "PCA, k-means"
ward: {estimator: sklearn.cluster.AgglomerativeClustering, embedding: *raw, label: Ward}

# These need the extra `peers`.
umap_kmeans:
  estimator: sklearn.cluster.KMeans
  params: {n_init: 10}
  embedding: &umap # BERTopic's settings
    estimator: umap.UMAP
    params: {n_neighbors: 15, n_components: 5, min_dist: 0.0, metric: cosine, n_jobs: 1}
  optional: true
  label: "UMAP, k-means"
umap_hdbscan:
  estimator: sklearn.cluster.HDBSCAN
  params: {min_cluster_size: 10, copy: true}
  embedding: *umap
  estimate_count: true
  optional: true
  label: "UMAP, HDBSCAN"
leiden:
  estimator: ssc_gomp.study.peers.Leiden
  embedding: *pca
  estimate_count: true
  optional: true
  needs: leidenalg
  label: Leiden
evoc: {estimator: evoc.EVoC, embedding: *raw, unit_rows: true, estimate_count: true, optional: true, label: EVoC}
