# The methods that a config can `use` without defining them. config/README.md explains the keys.

auto: {estimator: ssc_gomp.AutoSubspaceClustering, estimate_count: true, label: Automatic}
# p = 2 and the ratio rule, as in the paper; and OMP under the classical rule.
gomp_default: {estimator: ssc_gomp.GOMPClustering, params: {repair: false}, estimate_count: true, label: GOMP}
ssc_omp:
  estimator: ssc_gomp.GOMPClustering
  params: {p: 1, stop: residual, max_iter: 10, tol: 1.0e-6, repair: false}
  label: SSC-OMP

# The field's methods, with the library's defaults unless `params` has others.
ssc: {estimator: ssc_gomp.methods.SSC, label: SSC}
ensc: {estimator: ssc_gomp.methods.EnSC, params: {gamma: 50, tau: 0.9}, label: EnSC}
lsr: {estimator: ssc_gomp.methods.LSR, params: {ridge: 0.4, cut: unit}, label: LSR} # its authors' ridge for five faces
lrr: {estimator: ssc_gomp.methods.LRR, label: LRR}
lrsc: {estimator: ssc_gomp.methods.LRSC, label: LRSC}
smr: {estimator: ssc_gomp.methods.SMR, label: SMR}
tsc: {estimator: ssc_gomp.methods.TSC, label: TSC}
nsn: {estimator: ssc_gomp.methods.NSN, label: NSN}
ksubspaces: {estimator: ssc_gomp.methods.KSubspaces, genie: true, label: K-subspaces}
ekss: {estimator: ssc_gomp.methods.EKSS, genie: true, label: EKSS}
kfsc: {estimator: ssc_gomp.methods.KFSC, genie: true, label: k-FSC}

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
