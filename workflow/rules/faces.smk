views = ["singular_values", "tnr_genie", "anrn_ratio", "tnr_ratio", "ccr"]
faces_figures = [f"digits_{view}" for view in views]
if "yaleb" in plan.real:
    faces_figures += [f"fig{at:02}_{view}" for at, view in enumerate(views, start=7)]
    faces_figures += ["faces_ablation"]


rule faces_trials:
    """The variants, or one other method, on random sets of people or digits."""
    input:
        COMPILED,
        stored=lambda w: labelled(w.dataset),
    output:
        "<jobs>/plain/{team}/{dataset}.csv",
    log:
        "<logs>/faces/{team}/{dataset}.log",
    benchmark:
        "<logs>/faces/{team}/{dataset}.tsv"
    wildcard_constraints:
        dataset="yaleb|digits",
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **needs(900, minutes=120),
    params:
        **stamped(
            "faces_trials",
            data=lambda w: [plan.subsets(w.dataset)],
            methods=lambda w: plan.methods(w.team),
            options={"connectivity": True},
            seed=plan.seed,
        ),
    script:
        "../scripts/trials.py"


rule faces_ablation:
    """The same sets of people, with one of our decisions changed at a time."""
    input:
        COMPILED,
        stored=lambda w: labelled(w.dataset),
    output:
        "<jobs>/{dataset}_ablation.csv",
    log:
        "<logs>/faces/{dataset}_ablation.log",
    benchmark:
        "<logs>/faces/{dataset}_ablation.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(600, minutes=30),
    params:
        **stamped(
            "faces_ablation",
            data=plan.ablated_faces(),
            methods=plan.ablated_variants(),
            seed=plan.seed,
        ),
    script:
        "../scripts/trials.py"


rule singular_values:
    """The numbers of Fig. 7."""
    input:
        COMPILED,
        data=labelled(*plan.real),
    output:
        shown("faces", tables("singular_values")),
    log:
        "<logs>/faces/singular_values.log",
    benchmark:
        "<logs>/faces/singular_values.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("singular_values", seed=plan.seed),
    script:
        "../scripts/singular_values.py"


rule faces_results:
    """Figs. 7-11, with their verdicts."""
    input:
        rows=rows("plain", plan.real)
        + (["<jobs>/yaleb_ablation.csv"] if plan.ablated_faces() else []),
        spectra=rules.singular_values.output,
    output:
        outcome=outcome("faces"),
        figures=shown("faces", figures(*faces_figures)),
    log:
        "<logs>/faces/results.log",
    benchmark:
        "<logs>/faces/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "faces_results",
            style=plan.look(),
            config={name: pick(config[name], "subspace_dim") for name in ("yaleb", "digits")}
            | {"seed": plan.seed, "own": plan.own(*plan.real)},
        ),
    script:
        "../scripts/faces_results.py"


rule faces:
    """Figs. 7-11 on the faces, and the same protocol on the digits."""
    input:
        everything("faces"),
        rules.singular_values.output,
