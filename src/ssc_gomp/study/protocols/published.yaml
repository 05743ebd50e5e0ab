# The protocols, with each method's published recipe and its published error in percent, by case.
# These figures are the cited authors', and never results of ours. A recipe takes the place of the
# shipped entry's `params` and `embedding`. `case` names the column that a table is split by.

sources:
  xu: &xu Xu et al., Scaled Simplex Representation for Subspace Clustering (IEEE Trans. Cybernetics)
  ji: &ji Ji, Salzmann and Li (ICCV 2015)
  lim: &lim Lim, Vidal and Haeffele (arXiv:2011.14859), tuned
  you: &you You's Python toolbox, on all 70,000 images

steps:
  - &ones {estimator: sklearn.preprocessing.PolynomialFeatures, params: {degree: 1}}
  - &axes_and_ones
    <<: *ones
    embedding: {estimator: ssc_gomp.methods.PrincipalAxes, params: {n_axes: 12, centred: true}}
  - &omp {p: 1, stop: residual, tol: 1.0e-3, repair: false} # a squared residual of 1e-6

protocols:
  hopkins155:
    title: Hopkins155, by the number of motions
    case: n_clusters
    seen: true # the automatic method was developed on this data
    note: >-
      Xu retunes LRR and SMR, and scores LSR by purity, which lets two clusters share a label. LRR and
      SMR run here with their authors' own affinities.
    methods:
      ssc:
        params: {affine: true, keep_mass: 0.7, normalize: false}
        errors: {2: 1.53, 3: 4.40, all: 2.18}
        source: *ji
      lrr: {params: {lam: 4, normalize: false}, embedding: *ones, errors: {all: 3.28}, source: *xu}
      lsr: {params: {ridge: 0.0048, normalize: false}, embedding: *axes_and_ones, errors: {all: 2.33}, source: *xu}
      smr: {params: {alpha: 20, normalize: false}, embedding: *axes_and_ones, errors: {all: 2.27}, source: *xu}
      nsn: {params: {n_neighbors: 5, subspace_dim: 5}}
      tsc: {params: {q: 10}}

  yaleb_subsets:
    title: Extended Yale B as in Elhamifar and Vidal, by the number of people
    case: n_clusters
    seen: true
    note: >-
      The published figures are over all subsets of a file with 64 images of each person; ours lacks 18
      damaged ones. Xu retunes LRR and LSR on 6 axes a person. With three subsets of ten people, gaps
      of several points are to be expected there.
    methods:
      ssc:
        params: {outliers: true, alpha: 20, normalize: false}
        errors: {2: 1.86, 3: 3.10, 5: 4.31, 8: 5.85, 10: 10.94}
        source: *xu
      lrr:
        params: {lam: 0.18, normalize: false}
        embedding: {estimator: ssc_gomp.study.peers.Divided, params: {by: 255}}
        errors: {2: 4.99, 3: 6.86, 5: 14.04, 8: 24.18, 10: 28.54}
        source: *xu
      lsr:
        params: {ridge: 0.004}
        embedding: {estimator: ssc_gomp.methods.PrincipalAxes, params: {per_cluster: 6, centred: true}}
        errors: {2: 4.98, 3: 6.87, 5: 14.14, 8: 24.39, 10: 28.59}
        source: *xu
      nsn: {params: {n_neighbors: 20, subspace_dim: 20}}

  yaleb_draws:
    title: Extended Yale B as in You, Robinson and Vidal, by the number of people
    case: n_clusters
    seen: true
    note: Lim reports each method's best setting, and for LRSC its variant for noise.
    methods:
      ssc_omp: {params: {<<: *omp, max_iter: 5, affinity: symmetric}, errors: {38: 22.0}, source: *lim}
      ensc: {params: {tau: 1}, errors: {38: 34.6}, source: *lim}
      lsr: {params: {ridge: 0.5, cut: unit}, errors: {38: 34.1}, source: *lim}
      lrsc: {params: {tau: 10}, errors: {38: 33.8}, source: *lim}
      tsc: {params: {q: 3}, errors: {38: 48.6}, source: *lim}

  mnist_test:
    title: MNIST's test set in scattering features
    seen: true
    note: The published figures are on 70,000 images, and errors fall as images are added.
    methods:
      ensc: {params: {gamma: 200, tau: 0.9, affinity: nearest}, errors: {all: 2.38}, source: *you}
      ssc_omp: {params: {<<: *omp, max_iter: 5}, errors: {all: 7.21}, source: *you}

  synthetic:
    title: Five random subspaces of dimension 6 in R⁹ as in You, Robinson and Vidal, by the points in each
    case: cluster_size
    seen: true
    methods:
      ssc_omp: {params: {<<: *omp, max_iter: 6, affinity: symmetric}}

  orl: {title: ORL faces, seen: true}
  coil20: {title: COIL-20 objects, file: coil20.npz}
  scattering_umist: {title: UMIST faces in scattering features, file: scattering_umist.npz}
  dino_cifar10: {title: "2,000 images of CIFAR-10 in DINOv2 features", file: dino_cifar10.npz}
