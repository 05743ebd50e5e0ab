# The paper's experiments and the Monte Carlo check. A job holds many trials.


rule deviation:
    """Fig. 1, for one p."""
    input:
        compiled=ancient(COMPILED),
    output:
        "<jobs>/deviation/p{p}.csv",
    log:
        "<logs>/deviation/p{p}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=10,
    params:
        model={k: v for k, v in config["deviation"].items() if k != "p"},
        seed=SEED,
        code=code.digest(*code.TRIALS, "study/geometry.py"),
    script:
        "../scripts/deviation.py"


rule synthetic:
    """One variant at one noise level, on every panel of the grid."""
    input:
        compiled=ancient(COMPILED),
        draws=draws(),
    output:
        "<jobs>/synthetic/sigma{sigma}/p{p}_{stop}.csv",
    log:
        "<logs>/synthetic/sigma{sigma}/p{p}_{stop}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=10,
    params:
        subspace_dim=GRID["subspace_dim"],
        seed=SEED,
        code=code.digest(*code.TRIALS),
    script:
        "../scripts/synthetic.py"


rule real:
    """One variant on random sets of people or digits."""
    input:
        compiled=ancient(COMPILED),
        data=labelled("{dataset}"),
    output:
        "<jobs>/real/{dataset}/p{p}_{stop}.csv",
    log:
        "<logs>/real/{dataset}/p{p}_{stop}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        heavy_jobs=1,
        runtime=20,
    params:
        protocol=protocol,
        seed=SEED,
        code=code.digest(*code.TRIALS),
    script:
        "../scripts/real.py"


rule ablation:
    """One p on the same sets of people, with one of our decisions changed at a time."""
    input:
        compiled=ancient(COMPILED),
        data=labelled("yaleb"),
    output:
        "<jobs>/ablation/p{p}.csv",
    log:
        "<logs>/ablation/p{p}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        heavy_jobs=1,
        runtime=30,
    params:
        protocol=ablation_protocol(),
        stops=VARIANTS["stop"],
        seed=SEED,
        code=code.digest(*code.TRIALS),
    script:
        "../scripts/ablation.py"


rule singular_values:
    """Fig. 7."""
    input:
        compiled=ancient(COMPILED),
        data=[labelled(name) for name in PROTOCOL_SETS],
    output:
        tables("singular_values"),
    log:
        "<logs>/singular_values.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=10,
    params:
        seed=SEED,
        code=code.digest("study/geometry.py"),
    script:
        "../scripts/singular_values.py"


rule timing:
    """Every variant in turn in one process, so that their times can be compared."""
    input:
        compiled=ancient(COMPILED),
        draws=draws(),
        data=[labelled(name) for name in PROTOCOL_SETS],
    output:
        "<jobs>/timing.csv",
    log:
        "<logs>/timing.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        heavy_jobs=1,
        runtime=20,
    params:
        plan=timing_plan(),
        code=code.digest(*code.TRIALS, "study/timing.py"),
    script:
        "../scripts/timing.py"


rule monte_carlo:
    """The events of the theorems and lemmas at one setting."""
    input:
        compiled=ancient(COMPILED),
    output:
        "<jobs>/bounds/{setting}.json",
    log:
        "<logs>/bounds/{setting}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=20,
    params:
        job=bounds_parameters,
        seed=SEED,
        code=code.digest(*code.BOUNDS),
    script:
        "../scripts/monte_carlo.py"
