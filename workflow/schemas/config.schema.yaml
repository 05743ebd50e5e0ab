$schema: "https://json-schema.org/draft/2020-12/schema"
description: The study's config, after the defaults are filled in. `bounds` has a schema of its own.

$defs:
  count: &count {type: integer, minimum: 1}
  plural: &plural {type: integer, minimum: 2}
  flag: &flag {type: boolean}
  rho: &rho {type: number, minimum: 0, maximum: 1}
  sigma: &sigma {type: number, minimum: 0}
  name: &name {type: string, pattern: "^[A-Za-z][A-Za-z0-9_-]*$"}
  list: &list {type: array, minItems: 1, uniqueItems: true}
  section: &section {type: object, additionalProperties: false}
  counts: &counts {<<: *list, items: *count}
  columns: &columns {type: array, items: {type: [string, integer]}}
  protocol: &protocol
    subspace_dim: *count
    n_clusters: {<<: *list, items: *plural}
    trials: *count
    whole_set_trials: *count
  read: &read
    <<: *section
    description: The keywords of ssc_gomp.io.read_points.
    properties:
      key: {type: string}
      transpose: *flag
      allow_missing: *flag
      label_column: {type: [string, integer]}
      id_column: {type: [string, integer]}
      drop_columns: *columns
      keep_columns: *columns
      header: *flag
      skip_rows: {type: integer, minimum: 0}
      delimiter: {type: string}
      decimal: {enum: [".", ","]}
      encoding: {type: string}
      image_size: {type: string}
      exclude: {type: array, items: {type: string}}
      points_axis: {type: [integer, string, array], items: *count}
      label_axis: *count
      blur: *sigma
      labelled_only: *flag
      labels_key: {type: string}
      features: {type: array, items: {type: string}}

<<: *section
properties:
  name: *name
  seed: {type: integer, minimum: 0}
  experiments: {<<: *list, items: {type: string}}
  figures:
    <<: *section
    properties:
      width: {type: [number, "null"], minimum: 2, maximum: 30}
      font_size: {type: number, minimum: 4, maximum: 30}
      titles: *flag
  variants:
    <<: *section
    properties:
      p: *counts
      stop: {<<: *list, items: {enum: [genie, ratio, noise]}}
      own:
        type: [object, "null"]
        propertyNames: *name
        additionalProperties:
          <<: *section
          type: [object, "null"]
          required: [function]
          properties:
            function: {type: string, pattern: '^\w+(\.\w+)+$'}
            params: {type: object}
            label: {type: string, minLength: 1}
  deviation:
    <<: *section
    properties:
      p: *counts
      ambient_dim: *count
      n_clusters: *count
      subspace_dim: *count
      cluster_size: *plural
      rho: *rho
      sigma: *sigma
      trials: *count
  synthetic:
    <<: *section
    properties:
      construction: &construction {enum: [equal, graded, intersecting, random]}
      ambient_dim: &sizes {<<: *counts, type: [integer, array], minimum: 1}
      n_clusters: {<<: *sizes, items: *plural, minimum: 2}
      subspace_dim: *sizes
      rho: {<<: *list, items: *rho}
      phi: {<<: *list, items: {type: number, minimum: 1}}
      sigma: {<<: *list, items: *sigma}
      trials: *count
  readings:
    <<: *section
    properties:
      construction: {<<: *list, items: *construction}
      extra_phi: {<<: *list, minItems: 0, items: {type: number, minimum: 1}}
      skip_sigma: {<<: *list, minItems: 0, items: *sigma}
      trials: *count
  controls:
    <<: *section
    properties: {fixed: *counts, depths: *counts, depth_trials: *count}
  drift:
    <<: *section
    properties:
      sigma: {<<: *list, items: *sigma}
      trials: *count
  yaleb:
    <<: *section
    properties:
      <<: *protocol
      path: {type: [string, "null"]}
      ablation: {<<: *list, minItems: 0, items: *plural}
      url: {type: string, pattern: "^https?://"}
      sha256: {type: string, pattern: "^[0-9a-f]{64}$"}
  digits:
    <<: *section
    properties:
      <<: *protocol
      n_clusters: {<<: *list, items: {<<: *plural, maximum: 10}}
  timing:
    <<: *section
    properties: {trials: *count, repeats: *count}
  comparison:
    <<: *section
    properties:
      groups: {<<: *list, minItems: 0, items: {enum: [synthetic, families, digits, yaleb]}}
      trials: *count
      grid_trials: *count
      skip_sigma: {<<: *list, minItems: 0, items: *sigma}
      ablation_trials: {type: integer, minimum: 0}
      methods:
        type: [object, "null"]
        propertyNames: *name
        additionalProperties:
          <<: *section
          type: [object, "null"]
          required: [estimator]
          properties: &method
            estimator: &estimator {type: string, pattern: '^\w+(\.\w+)+$'}
            params: {type: object}
            unit_rows: *flag
            embedding:
              <<: *section
              required: [estimator]
              properties: {estimator: *estimator, params: {type: object}}
            estimate_count: *flag
            slow: *flag
      datasets:
        type: [object, "null"]
        propertyNames: *name
        additionalProperties:
          <<: *section
          type: [object, "null"]
          required: [path]
          properties:
            path: {type: string}
            labels: {type: string}
            read: *read
            optional: *flag
  benchmark:
    <<: *section
    properties:
      folder: {type: string}
      corpus: {type: [string, "null"]}
      sources: {type: [string, "null"]}
      trials: *count
      max_points: *plural
      hide_held_out: *flag
      methods:
        type: [object, "null"]
        propertyNames: *name
        additionalProperties:
          <<: *section
          type: [object, "null"]
          required: [estimator]
          properties:
            <<: *method
            optional: *flag
            needs: {type: string}
      datasets:
        type: [object, "null"]
        propertyNames: *name
        additionalProperties:
          <<: *section
          type: [object, "null"]
          dependentRequired: {labels: [path], read: [path], each: [path], n_files: [each]}
          properties:
            path: {type: string}
            labels: {type: string}
            read: *read
            each: {type: string, pattern: '^[^/*?]*\*[^/*?]*$'}
            n_files: *count
            trials: *count
            max_points: *plural
            group: *name
            kind: *name
            tracks: *flag
            credit: {type: string}
            held_out:
              <<: *section
              type: [boolean, object]
              required: [every]
              properties: {every: *plural, ignoring: {type: string}}
            published:
              type: array
              items:
                <<: *section
                required: [method, ccr, source]
                properties: {method: {type: string}, ccr: *rho, source: {type: string}}
  speed:
    <<: *section
    properties:
      p: *counts
      n_points: {<<: *list, items: {type: integer, minimum: 100, multipleOf: 10}}
      repeats: *count
      max_points:
        <<: *section
        properties:
          spams: {type: integer}
          sklearn: {type: integer}
          gram: {type: integer}
  scale:
    <<: *section
    properties:
      n_points: {type: array, items: {type: integer, minimum: 100}}
      mapped: {type: integer, minimum: 0}
      images:
        type: array
        items:
          <<: *section
          required: [path]
          properties: {path: {type: string}, labels: {type: string}, read: *read}
      image_trials: *count
  large:
    <<: *section
    properties:
      path: {type: [string, "null"]}
      read: *read
      n_clusters: {type: [integer, "null"], minimum: 1}
      shards: *count
      threads: *count
      params:
        <<: *section
        properties:
          p: *count
          stop: {enum: [ratio, genie, residual, noise]}
          subspace_dim: *count
          max_iter: *count
          tol: *rho
