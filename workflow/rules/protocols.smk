# The field's published protocols. Neither target is part of the default run.

from ssc_gomp.study.protocols.plan import KNOWN, Protocols

PROTOCOLS = or_exit(Protocols, plan)
# Both targets write one table and one page. Once the methods have been tuned, those keep that part.
with_tuning = any(word.endswith("tuning") for word in sys.argv[1:]) or any(
    Path("results/jobs", config["name"], "protocols").glob("*/crossed")
)
protocols_tables = ["protocols", "protocols_fits", "protocols_overall", "protocols_ranks"]
protocols_figures = ["protocols_time", "protocols_ranks"]
protocols_latex = ["protocols_ranks", *(f"protocol_{name}" for name in PROTOCOLS.data)]
protocols_latex += [f"protocol_{name}_median" for name in PROTOCOLS.data if "case" in KNOWN[name]]
if with_tuning:
    protocols_tables += ["tuning", "affinities"]
    protocols_figures += ["tuning"]
    protocols_latex += ["tuning", "affinities", "affinities_leads"]


rule protocol_trials:
    """The paper's variants, or one other method, under one setting on one protocol."""
    input:
        COMPILED,
        lambda w: files_of(*PROTOCOLS.data[w.dataset].get("members", {}).values()),
        stored=lambda w: labelled(*PROTOCOLS.stored(w.dataset)),
    output:
        "<jobs>/protocols/{dataset}/{setting}/{team}.csv",
    log:
        "<logs>/protocols/{dataset}/{setting}/{team}.log",
    benchmark:
        "<logs>/protocols/{dataset}/{setting}/{team}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(2000, minutes=240),
    params:
        **stamped(
            "protocol_trials",
            data=lambda w: [PROTOCOLS.data[w.dataset]],
            methods=lambda w: PROTOCOLS.methods(w.dataset, w.setting, w.team),
            options=lambda w: PROTOCOLS.options(w.dataset, w.team),
            seed=plan.seed,
        ),
    script:
        "../scripts/protocol_trials.py"


rule protocols_results:
    """The protocols' tables, figures, page and LaTeX."""
    input:
        package_files("report/style.css", "protocols/protocols.html.j2"),
        rows=protocol_rows,
    output:
        outcome=outcome("protocols"),
        report="results/protocols.html",
        tables=shown("protocols", tables(*protocols_tables)),
        figures=shown("protocols", figures(*protocols_figures)),
        latex=expand("results/tex/{name}.tex", name=protocols_latex),
    log:
        "<logs>/protocols/results.log",
    benchmark:
        "<logs>/protocols/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(700),
    params:
        **stamped(
            "protocols_results",
            about=PROTOCOLS.summary(),
            config=pick(config, "seed", "methods", "variants", "protocols"),
            style=plan.look(PROTOCOLS.labels()),
        ),
    script:
        "../scripts/protocols_results.py"


rule protocols:
    """The field's standard tables, with our results beside the published ones."""
    input:
        everything("protocols"),


rule tuning:
    """The protocols, with the same tuning and the same affinities for every method."""
    input:
        everything("protocols"),
