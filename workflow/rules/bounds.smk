# The Monte Carlo check of the theorems and lemmas.

from ssc_gomp.study.experiments.bounds import plan

BOUNDS_JOBS = or_exit(plan.jobs, config["bounds"])


use rule job as monte_carlo with:
    """Their events at one setting."""
    input:
        COMPILED,
    output:
        "<jobs>/bounds/{setting}.json",
    log:
        "<logs>/bounds/{setting}.log",
    priority: 2
    resources:
        **needs(450, minutes=20),
    params:
        call=call("experiments.bounds.trials.run_job"),
        parameters=lambda wildcards: BOUNDS_JOBS[wildcards.setting],
        seed=SEED,


FIGURES["bounds"] = ["bounds_observed", "bounds_sweeps", "bounds_assumption", "bounds_stopping", "bounds_proof_steps", "bounds_on_time", "bounds_worst"]


use rule job as bounds_results with:
    """Each bound beside its observed rate."""
    input:
        counts=expand(rules.monte_carlo.output, setting=BOUNDS_JOBS),
    output:
        outcome=outcome("bounds"),
        tables=tables("bounds", "bounds_stopping", "bounds_proof_steps", "bounds_even_split")
        + tables("bounds_comparison", "bounds_practical", "bounds_assumption"),
        drawings=drawings("bounds"),
    log:
        "<logs>/bounds/results.log",
    params:
        call=call("experiments.bounds.results.conclude"),
        config=pick(config, "seed", "bounds"),
