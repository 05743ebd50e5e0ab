$schema: "https://json-schema.org/draft/2020-12/schema"
description: The Monte Carlo check of the paper's bounds.
type: object
additionalProperties: false
required: [trials, proof_trials, p, c, confidence, sweeps, sphere, practical]
properties:
  trials:
    description: Independent data sets for each setting.
    type: integer
    minimum: 1
  proof_trials:
    description: How many of those also check the steps of the proofs, at most.
    type: integer
    minimum: 0
  p:
    description: Neighbours chosen in each iteration; 1 is OMP.
    type: array
    minItems: 1
    items: {type: integer, minimum: 1}
  c:
    description: The constant that the paper leaves unspecified.
    type: number
    exclusiveMinimum: 0
  confidence:
    description: The chance that all the intervals of a table cover their probabilities.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
  sweeps:
    description: Grids of settings to simulate. Each setting is one job.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: &axes [n, d, n_clusters, cluster_size, rho, sigma]
      properties:
        p: {description: In place of the section's., type: array, minItems: 1, items: {type: integer, minimum: 1}}
        trials: {description: In place of the section's., type: integer, minimum: 1}
        n: &n
          description: Ambient dimensions.
          type: array
          minItems: 1
          items: {type: integer, minimum: 2}
        d: &d
          description: Subspace dimensions.
          type: array
          minItems: 1
          items: {type: integer, minimum: 1}
        n_clusters: &n_clusters
          description: Numbers of subspaces.
          type: array
          minItems: 1
          items: {type: integer, minimum: 2}
        cluster_size: &cluster_size
          description: Points in each subspace.
          type: array
          minItems: 1
          items: {type: integer, minimum: 2}
        rho: &rho
          description: Affinities between the subspaces.
          type: array
          minItems: 1
          items: {type: number, minimum: 0, maximum: 1}
        sigma:
          description: Noise levels, large enough that no exact fit ends the pursuit.
          type: array
          minItems: 1
          items: {type: number, minimum: 0.0001}
  sphere:
    description: The check of Lemma 5.1.
    type: object
    additionalProperties: false
    required: [dims, thresholds, trials]
    properties:
      dims:
        description: Dimensions m of the space.
        type: array
        minItems: 1
        items: {type: integer, minimum: 1}
      thresholds:
        description: Values t; |a.b| is compared with t |b| / sqrt(m).
        type: array
        minItems: 1
        items: {type: number, exclusiveMinimum: 0}
      trials:
        description: Independent pairs (a, b) for each dimension and threshold.
        type: integer
        minimum: 1
  practical:
    description: Grids of practical cases, where the bounds are evaluated without simulation.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: *axes
      properties:
        n: *n
        d: *d
        n_clusters: *n_clusters
        cluster_size: *cluster_size
        rho: *rho
        sigma:
          description: Noise levels.
          type: array
          minItems: 1
          items: {type: number, minimum: 0}
