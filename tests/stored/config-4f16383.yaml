# The shipped config of 4f16383, without its comments.
name: ssc-gomp
seed: 0
figures: {width: null, font_size: 11, titles: true}
variants:
  p: [1, 2, 3]
  stop: [genie, ratio]
  own: null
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
  construction: equal
  ambient_dim: 350
  n_clusters: 3
  subspace_dim: 6
  rho: [0.3, 0.6, 0.9]
  phi: [3, 5, 10]
  sigma: [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.5, 2, 3]
  trials: 100
readings:
  construction: [equal, graded, intersecting, random]
  extra_phi: [20]
  skip_sigma: [0, 0.02, 0.2, 0.3, 0.6, 0.8, 1.5, 3]
  trials: 16
controls:
  fixed: [6, 12]
  depths: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 18]
  depth_trials: 4
drift:
  sigma: [0.01, 0.2]
  trials: 15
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
  skip_sigma: [1.5, 2, 3]
  ablation_trials: 2
  methods:
    auto: &id001 {estimator: ssc_gomp.AutoSubspaceClustering, estimate_count: true}
    gomp_default: &id002
      estimator: ssc_gomp.GOMPClustering
      params: {repair: false}
      estimate_count: true
    ssc_omp: &id003
      estimator: ssc_gomp.GOMPClustering
      params: {p: 1, stop: residual, max_iter: 10, tol: 1.0e-06, repair: false}
    tsc: &id004 {estimator: ssc_gomp.methods.TSC}
    lsr: &id005
      estimator: ssc_gomp.methods.LSR
      params: {ridge: 0.4, cut: unit}
    tsc_faces: &id006
      estimator: ssc_gomp.methods.TSC
      params: {q: 3}
      unit_rows: true
      embedding:
        estimator: ssc_gomp.methods.PrincipalAxes
        params: {drop: 2}
    lsr_faces: &id007
      estimator: ssc_gomp.methods.LSR
      params: {ridge: 0.004, cut: unit}
      embedding:
        estimator: ssc_gomp.methods.PrincipalAxes
        params: {per_cluster: 6, centred: true}
    knn_spectral: &id008
      estimator: sklearn.cluster.SpectralClustering
      params: {affinity: nearest_neighbors, n_neighbors: 10}
      unit_rows: true
    kmeans: &id009
      estimator: sklearn.cluster.KMeans
      params: {n_init: 10}
      unit_rows: true
    ensc: &id010
      estimator: ssc_gomp.methods.EnSC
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
  - n: [20000]
    d: [4, 5, 7]
    n_clusters: [3]
    cluster_size: [60]
    rho: [0]
    sigma: [0.01]
  - n: [65000]
    d: [11]
    n_clusters: [3]
    cluster_size: [200]
    rho: [0]
    sigma: [0.005]
    p: [2]
    trials: 6000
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
scale:
  n_points: [100000, 1000000]
  mapped: 10000000
  images: []
  image_trials: 3
benchmark:
  folder: resources/benchmark
  corpus: ..
  sources: null
  trials: 2
  max_points: 5000
  hide_held_out: false
  methods:
    auto: *id001
    gomp_default: *id002
    ssc_omp: *id003
    tsc: *id004
    lsr: *id005
    tsc_faces: *id006
    lsr_faces: *id007
    knn_spectral: *id008
    kmeans: *id009
    ensc: *id010
    umap_kmeans:
      estimator: sklearn.cluster.KMeans
      params: {n_init: 10}
      embedding: &id011
        estimator: umap.UMAP
        params: {n_neighbors: 15, n_components: 5, min_dist: 0.0, metric: cosine, n_jobs: 1}
      optional: true
    umap_hdbscan:
      estimator: sklearn.cluster.HDBSCAN
      params: {min_cluster_size: 10, copy: true}
      embedding: *id011
      estimate_count: true
      optional: true
    kmeans_raw:
      estimator: sklearn.cluster.KMeans
      params: &id012 {n_init: 10}
      embedding: &id013 {estimator: ssc_gomp.study.peers.Prepared}
    kmeans_scaled:
      estimator: sklearn.cluster.KMeans
      params: *id012
      embedding:
        estimator: ssc_gomp.study.peers.Prepared
        params: {how: standardised}
    kmeans_pca:
      estimator: sklearn.cluster.KMeans
      params: *id012
      embedding: &id014
        estimator: ssc_gomp.study.peers.Prepared
        params: {how: pca}
    ward:
      estimator: sklearn.cluster.AgglomerativeClustering
      embedding: *id013
    leiden:
      estimator: ssc_gomp.study.peers.Leiden
      embedding: *id014
      estimate_count: true
      optional: true
      needs: leidenalg
    evoc:
      estimator: evoc.EVoC
      embedding: *id013
      unit_rows: true
      estimate_count: true
      optional: true
  datasets:
    ar: {path: AR_840n_768d_120c.mat, group: flat, credit: AR faces; Martinez and Benavente}
    umist: {path: umist-32-32.mat, group: flat, held_out: true, credit: UMIST faces; Graham and Allinson}
    pie: {path: PIE_pose27.mat, group: flat, credit: 'CMU PIE faces; Sim, Baker and Bsat'}
    usps: {path: usps.mat, group: flat, credit: USPS digits; Hull}
    mnist: {path: t10k-images-idx3-ubyte.gz, labels: t10k-labels-idx1-ubyte.gz, group: flat, credit: 'MNIST''s test set; LeCun,
        Cortes and Burges'}
    alphadigits: {path: binaryalphadigs_1404n_320d_36c.mat, group: flat, held_out: true, credit: Binary Alphadigits; Lucas}
    letter: {path: letter-rec.mat, group: flat, credit: Letter Recognition; Frey and Slate}
    isolet: {path: Isolet.mat, group: flat, held_out: true, credit: ISOLET spoken letters; Cole and Fanty}
    tr41: {path: tr41_878n_7454d_10c_tfidf_uni.mat, group: flat, credit: 'TREC documents, through CLUTO'}
    salinas_a:
      path: SalinasA_corrected.mat
      labels: SalinasA_gt.mat
      read: {labelled_only: true}
      group: flat
      credit: Salinas-A hyperspectral scene; AVIRIS
    lymphoma: {path: lymphoma.mat, group: flat, credit: Lymphoma gene expression; Alizadeh et al.}
    gas: {path: batch2.dat, group: flat, credit: 'Gas Sensor Array Drift, batch 2; Vergara et al.'}
    amazon: {path: amazon.mat, group: flat, credit: 'Network embeddings of Office-Caltech10; Saenko et al., Gong et al.'}
    hopkins155:
      path: Hopkins155
      each: '*_truth.mat'
      n_files: 155
      tracks: true
      trials: 1
      held_out: {every: 3, ignoring: _g\d\d$}
      credit: Hopkins155 motion tracks; Tron and Vidal
      published:
      - {method: FSASC, ccr: 0.988, source: 'Tsakiris and Vidal, Filtrated Spectral Algebraic Subspace Clustering, 2015'}
    yaleb: {credit: 'Extended Yale B faces; Georghiades, Belhumeur and Kriegman; Lee, Ho and Kriegman'}
    orl: {credit: ORL faces; AT&T Laboratories Cambridge}
    digits: {credit: 'Optical digits, through scikit-learn; Alpaydin and Kaynak'}
large:
  path: null
  read: {}
  n_clusters: null
  shards: 16
  threads: 8
  params: {p: 2}
