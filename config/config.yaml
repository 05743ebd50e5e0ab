# The full study; config/README.md explains it. A key left out keeps the value shown here, except
# for the entries of `datasets`.

name: ssc-gomp # names the folder in results/jobs/ and the MLflow experiments
seed: 0 # each trial's seed derives from this and from the trial's setting
# Some of deviation, timing, synthetic, readings, drift, faces (with the digits), controls, bounds,
# comparison and sweeps. The files of the others stay as they are, and the study names them.
# experiments: [synthetic, faces] # without this key, all of them

# For a journal's column: {width: 3.5, font_size: 8, titles: false}
figures:
  width: null # inches; null lets each figure choose, and a narrow one stacks its panels
  font_size: 11 # points
  titles: true # false drops each figure's title, and keeps those of its panels

# Your own methods, each a function or an estimator. An experiment takes them by name, under `use`,
# as it does the shipped ones. See docs/own-method.md.
methods:
  # mine: {function: mine.select, params: {}, label: My method}
  # ols: {function: ssc_gomp.study.examples.orthogonal_least_squares, label: OLS}
  # mp: {function: ssc_gomp.study.examples.matching_pursuit, label: SSC-MP}
  # dbscan: {estimator: sklearn.cluster.DBSCAN, params: {eps: 0.7}, unit_rows: true}

# The paper's variants: every p under every stopping rule. p = 1 is OMP. `noise` may be added.
variants:
  p: [1, 2, 3]
  stop: [genie, ratio]

# Fig. 1
deviation:
  p: [1, 3]
  ambient_dim: 100
  n_clusters: 3
  subspace_dim: 9
  cluster_size: 45
  rho: 0
  sigma: 0.2
  trials: 100

# Figs. 2-6. The values of rho, phi and sigma are ours.
synthetic:
  use: [] # methods beside the variants, here and in the readings and controls
  construction: equal # or graded, intersecting, random; also for the timing and the comparison
  # These three may be lists. The grid then runs for every combination, the other experiments for the first.
  ambient_dim: 350
  n_clusters: 3
  subspace_dim: 6
  rho: [0.3, 0.6, 0.9] # affinity of each pair of subspaces
  phi: [3, 5, 10] # points in a cluster, over the subspace dimension
  sigma: [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0, 1.5, 2, 3] # about the noise's length
  trials: 100 # of each cell

# That grid again under each choice that the paper leaves open, and with our noise rule.
# The verdicts on Figs. 2-6 come from here.
readings:
  construction: [equal, graded, intersecting, random] # a rho that one cannot give is left out
  extra_phi: [20] # added to synthetic.phi
  skip_sigma: [0, 0.02, 0.2, 0.3, 0.6, 0.8, 1.5, 3] # left out of synthetic.sigma
  trials: 16 # at most synthetic.trials

# The readings' grid, the faces and the digits again, with as many neighbours for every p.
controls:
  fixed: [6, 12] # neighbours; OMP also gets the number that each variant kept
  depths: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 18] # for the curves; each p takes its multiples
  depth_trials: 4 # the first trials of each cell

# Why GOMP wins or loses: the grid's densest panels, with the residual's direction changed.
drift:
  sigma: [0.01, 0.2]
  trials: 15 # at most synthetic.trials

# Figs. 7-11, if the zip or folder is there. `snakemake --cores 1 download_yaleb` fetches it.
yaleb:
  use: []
  path: resources/CroppedYale.zip # null leaves the faces out; any other path than this must exist
  subspace_dim: 8 # for the genie
  n_clusters: [2, 3, 5, 8, 10, 15, 20, 30, 38] # people in a set
  trials: 20 # random sets of people of each size
  whole_set_trials: 5 # seeds of the spectral step on everyone
  ablation: [2, 5, 10, 20, 38] # at these sizes, also keep the last batch and leave rows unscaled
  url: https://web.archive.org/web/20220127084451id_/http://vision.ucsd.edu/extyaleb/CroppedYaleBZip/CroppedYale.zip
  sha256: e85276e2fee6cfa2ce72cf391fd402d623b403046129f69db5ad5c23ec811fe4 # of the usable images, in byte order of their paths

# The same protocol on the digits that come with scikit-learn.
digits:
  use: []
  subspace_dim: 8
  n_clusters: [2, 3, 5, 8, 10]
  trials: 20
  whole_set_trials: 5

# Running time against p.
timing:
  trials: 4 # of each cell of the grid, and of each whole real data set
  repeats: 1 # the best of these counts

# Methods against each other, with the true cluster count.
comparison:
  use: [auto, gomp_default, ssc_omp, tsc, lsr, tsc_faces, lsr_faces, knn_spectral, kmeans]
  slow: [ensc] # these join them in the target slow_baselines
  groups: [synthetic, families, digits, yaleb] # built-in data; `datasets` adds to it
  trials: 5 # seeds on a real data set, draws of a family
  face_trials: 2 # at most, on the faces, where a fit takes seconds; without this key, `trials`
  grid_trials: 5 # the first trials of each cell of the synthetic grid
  skip_sigma: [1.5, 2, 3] # left out of the grid here; without this key, none is skipped
  subspace_dim: 8 # what a genie is told of data that has no such key of its own
  ablation_trials: 2 # for the target comparison_ablation, which switches off each part of `auto` in turn
  # Labelled data of your own, in any format that `ssc-gomp cluster` reads.
  datasets:
    orl:
      path: resources/ORL_32x32.mat
      optional: true # left out if the file is not there
    # mine:
    #   path: data/mine.csv
    #   read: {label_column: species}

# The paper's variants and the methods in use, along any parameters of random subspaces. A plan with
# one list gives curves, and one with two a phase diagram. Its table and figure have its name.
# It may also have rho (without it the subspaces are independent), sigma, imbalance (the largest
# cluster's size over the smallest's) and outliers (their share of the points).
sweeps:
  use: [ssc_omp, tsc]
  trials: 3
  plans:
    # The sizes of You, Robinson and Vidal (2016), and of Heckel and Bölcskei (2015).
    preserving: {n_clusters: 5, ambient_dim: 9, subspace_dim: 6, cluster_size: [30, 54, 98, 177, 320]}
    phase: {n_clusters: 8, ambient_dim: 50, subspace_dim: [5, 10, 15, 20, 25], cluster_size: [10, 30, 60, 100]}

# The Monte Carlo check of the paper's bounds; see docs/bounds.md.
bounds:
  trials: 2000        # independent data sets for each setting
  proof_trials: 400   # how many of them also check each step of the proofs
  p: [1, 2, 3]
  c: 1.0              # the constant that the paper leaves unspecified
  confidence: 0.95    # for all the intervals of a table at once
  # Simulated settings. A grid stands for every combination of its lists, and may have its own p and trials.
  sweeps:
    # The paper's own sizes (Fig. 1, Figs. 2-6), where Assumption 3 fails.
    - {n: [100], d: [9], n_clusters: [3], cluster_size: [45], rho: [0], sigma: [0.2]}
    - {n: [350], d: [6], n_clusters: [3], cluster_size: [30], rho: [0.3, 0.9], sigma: [0.05, 0.4]}
    # Where it holds: along sigma, n and cluster size from one centre.
    - {n: [20000], d: [6], n_clusters: [3], cluster_size: [60], rho: [0], sigma: [0.001, 0.003, 0.01, 0.02, 0.05, 0.1]}
    - {n: [50000, 200000, 1000000], d: [6], n_clusters: [3], cluster_size: [60], rho: [0], sigma: [0.01]}
    - {n: [20000], d: [6], n_clusters: [3], cluster_size: [18, 30, 120], rho: [0], sigma: [0.01]}
    # Subspaces that are not orthogonal, and a dimension that p does not divide.
    - {n: [200000], d: [6], n_clusters: [3], cluster_size: [60], rho: [0.02], sigma: [0.05]}
    - {n: [20000], d: [5], n_clusters: [3], cluster_size: [60], rho: [0], sigma: [0.05]}
    # Where GOMP's last iteration has one dimension left, or two.
    - {n: [20000], d: [4, 5, 7], n_clusters: [3], cluster_size: [60], rho: [0], sigma: [0.01]}
    # The bound allows 0.6% of failures here, so it takes more trials to see twice as many.
    - {n: [65000], d: [11], n_clusters: [3], cluster_size: [200], rho: [0], sigma: [0.005], p: [2], trials: 6000}
  # Lemma 5.1 in R^m: |a.b| against threshold * |b| / sqrt(m).
  sphere:
    dims: [1, 2, 6, 350]
    thresholds: [0.1, 0.5, 1.1, 2, 3]
    trials: 20000
  # The "practical cases", where (3.4) and (3.6) are evaluated without simulation: the sizes of the
  # paper's experiments. The faces are given the most favourable rho and sigma.
  practical:
    - {n: [100], d: [9], n_clusters: [3], cluster_size: [45], rho: [0], sigma: [0.2]}
    - {n: [350], d: [6], n_clusters: [3], cluster_size: [18, 30, 60], rho: [0, 0.3, 0.6, 0.9], sigma: [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0]}
    - {n: [2016], d: [8], n_clusters: [2, 10, 38], cluster_size: [64], rho: [0], sigma: [0]}

# `snakemake speed`, which is not part of the default run; see docs/speed.md.
speed:
  p: [1, 2, 3]
  n_points: [100, 300, 1000, 3000, 10000, 30000, 100000] # multiples of 10, from 100
  repeats: 5 # the best of these counts; fewer for a long measurement
  max_points: {spams: 30000, sklearn: 3000, gram: 10000} # beyond these, too slow or too large
  fits: [100, 3000, 30000] # points on which each of the field's methods is fitted
  growth: [100000, 1000000] # and those for K-subspaces and k-FSC
  images: [] # the files of one large set for EnSC, as under `scale`
  device: null # such as cuda, to time GOMP there too
  device_points: 1000000

# `snakemake scale`, which is not part of the default run; see docs/scale.md.
scale:
  n_points: [100000, 1000000] # in memory
  mapped: 10000000 # points in the file for the command, at 400 bytes each; 0 skips it
  images: [] # files of one real data set, each with `path` and optionally `labels` and `read`
  image_trials: 3 # seeds

# `snakemake benchmark`, which is not part of the default run; see docs/benchmark.md.
benchmark:
  # The page shows the lead of the first.
  use: [auto, gomp_default, ssc_omp, tsc, lsr, tsc_faces, lsr_faces, knn_spectral, kmeans,
        umap_kmeans, umap_hdbscan, kmeans_raw, kmeans_scaled, kmeans_pca, ward, leiden, evoc]
  slow: [ensc] # these join them in the target benchmark_slow
  run: null # a list of names, such as [usps], narrows it to those data sets
  subspace_dim: 8 # what a genie is told
  folder: resources/benchmark # `snakemake --cores 1 download_benchmark` fills it
  corpus: .. # from `folder` to the one with corpus/ and embeddings/; null leaves those 71 sets out
  sources: null # a table of file, sha256 and url for the download; null is the package's own
  trials: 2 # seeds
  max_points: 5000 # of the shuffled rows
  hide_held_out: false # true keeps what is held out from the tables, the page and MLflow
  # Paths start from `folder`, or else from the study's. Without one, a name is yaleb, digits or one
  # of comparison.datasets. Those of the latter that are not optional come by themselves.
  # A set takes the keys of the comparison's, and these:
  #   each, n_files: `path` is a folder, whose files that fit this pattern with one * are clustered
  #     one by one; with another number of them the set counts as absent
  #   trials, max_points: fewer seeds or points than above
  #   kind, group: its row in benchmark_kinds.csv, and a scope of benchmark_summary.csv
  #   tracks: its rows lose runs of frames in benchmark_holes
  #   held_out: true, or {every: 3} for every third file by name; with `ignoring: REGEX`, names
  #     that differ only in a match count as one
  #   credit, published: shown on the page; the latter is a list of {method, ccr, source}
  datasets:
    ar: {path: AR_840n_768d_120c.mat, group: flat, credit: AR faces; Martinez and Benavente}
    umist: {path: umist-32-32.mat, group: flat, held_out: true, credit: UMIST faces; Graham and Allinson}
    pie: {path: PIE_pose27.mat, group: flat, credit: "CMU PIE faces; Sim, Baker and Bsat"}
    usps: {path: usps.mat, group: flat, credit: USPS digits; Hull}
    mnist:
      path: t10k-images-idx3-ubyte.gz
      labels: t10k-labels-idx1-ubyte.gz
      group: flat
      credit: MNIST's test set; LeCun, Cortes and Burges
    alphadigits:
      path: binaryalphadigs_1404n_320d_36c.mat
      group: flat
      held_out: true
      credit: Binary Alphadigits; Lucas
    letter: {path: letter-rec.mat, group: flat, credit: Letter Recognition; Frey and Slate}
    isolet: {path: Isolet.mat, group: flat, held_out: true, credit: ISOLET spoken letters; Cole and Fanty}
    tr41: {path: tr41_878n_7454d_10c_tfidf_uni.mat, group: flat, credit: "TREC documents, through CLUTO"}
    salinas_a:
      path: SalinasA_corrected.mat
      labels: SalinasA_gt.mat
      read: {labelled_only: true}
      group: flat
      credit: Salinas-A hyperspectral scene; AVIRIS
    lymphoma: {path: lymphoma.mat, group: flat, credit: Lymphoma gene expression; Alizadeh et al.}
    gas: {path: batch2.dat, group: flat, credit: "Gas Sensor Array Drift, batch 2; Vergara et al."}
    amazon:
      path: amazon.mat
      group: flat
      credit: Network embeddings of Office-Caltech10; Saenko et al., Gong et al.
    hopkins155:
      path: Hopkins155
      each: "*_truth.mat" # each file is clustered by itself, and the score is their mean
      n_files: 155
      tracks: true # benchmark_holes hides runs of frames
      trials: 1
      held_out: {every: 3, ignoring: '_g\d\d$'}
      credit: Hopkins155 motion tracks; Tron and Vidal
      published:
        - {method: FSASC, ccr: 0.988, source: "Tsakiris and Vidal, Filtrated Spectral Algebraic Subspace Clustering, 2015"}
    yaleb: {credit: "Extended Yale B faces; Georghiades, Belhumeur and Kriegman; Lee, Ho and Kriegman"}
    orl: {credit: ORL faces; AT&T Laboratories Cambridge}
    digits: {credit: "Optical digits, through scikit-learn; Alpaydin and Kaynak"}

# `snakemake protocols` and `tuning`, which are not part of the default run; see docs/protocols.md.
protocols:
  run: [hopkins155, yaleb_subsets, yaleb_draws, mnist_test, synthetic, orl, coil20, scattering_umist, dino_cifar10]
  use: [ssc, lrr, lsr, lrsc, smr, nsn, tsc, ensc, ssc_omp, gomp_default, auto] # beside the paper's variants
  all: false # true runs the published sizes and trials, which takes many hours
  trials: 3 # otherwise, the draws of each size in yaleb_draws
  max_points: {ssc: 700, lrr: 700, smr: 2500, nsn: 2500, lsr: 10000, lrsc: 10000} # in yaleb_draws and synthetic
  subspace_dim: 8 # what a genie is told where the protocol has no dimension

# One large data set, clustered by scatter and gather into results/large/.
large:
  path: null
  read: {} # options of the reader
  n_clusters: null # null estimates it
  shards: 16 # jobs; one that is killed reruns alone
  threads: 8 # of each shard, at most --cores
  device: null # cuda runs each shard on a GPU, and asks Slurm for one; see docs/gpu.md
  params: {p: 2} # also stop, subspace_dim, max_iter and tol, as for GOMPClustering
