# What the stopping rule costs. It uses the trials of `synthetic` and `faces`, and comes with either.


PAIRED_ROWS = SYNTHETIC_ROWS * ("synthetic" in CHOSEN) + REAL_ROWS * ("faces" in CHOSEN)
if PAIRED_ROWS and {"genie", "ratio"} <= set(VARIANTS["stop"]):
    CHOSEN = ["rule_vs_genie", *CHOSEN]
# What the genie is told.
DIMS = {name: config[name]["subspace_dim"] for name in ("yaleb", "digits")}
DIMS["synthetic"] = GRID["subspace_dim"]
SHOWN_MODELS = MODELS if "synthetic" in CHOSEN else pick(MODELS, "")


use rule job as rule_vs_genie_controls with:
    """Test why the rule beats the genie, in the settings where it does."""
    input:
        COMPILED,
        rows=PAIRED_ROWS,
        draws=DRAWS * ("synthetic" in CHOSEN),
        data=expand(LABELLED, dataset=PROTOCOL_SETS) * ("faces" in CHOSEN),
    output:
        "<jobs>/rule_vs_genie.csv",
    log:
        "<logs>/rule_vs_genie/controls.log",
    resources:
        **needs(600, minutes=20),
    params:
        call=call("experiments.rule_vs_genie.trials.where_it_wins"),
        sizes=MODELS[""],
        protocols={name: pick(config[name], *PROTOCOL) for name in PROTOCOL_SETS},
        dims=DIMS,
        seed=SEED,


FIGURES["rule_vs_genie"] = expand(
    "rule_vs_genie{view}{model}", view=["", "_iterations"], model=SHOWN_MODELS
)


use rule job as rule_vs_genie_results with:
    """The paired differences, their verdicts and the first finding."""
    input:
        rows=PAIRED_ROWS,
        controlled=rules.rule_vs_genie_controls.output[0],
    output:
        outcome=outcome("rule_vs_genie"),
        tables=tables("rule_vs_genie", "rule_vs_genie_controls"),
        drawings=drawings("rule_vs_genie"),
    log:
        "<logs>/rule_vs_genie/results.log",
    resources:
        **needs(600),
    params:
        call=call("experiments.rule_vs_genie.results.conclude"),
        config=pick(GRID, "construction") | {"seed": SEED, "models": SHOWN_MODELS, "dims": DIMS},
