"""The study's jobs as plain calls, on a small grid."""

from ssc_gomp.study.data.catalogue import cases
from ssc_gomp.study.experiments.controls.trials import controls
from ssc_gomp.study.plan import VARIANTS, Plan
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.config import complete


def plan_of(**config):
    return Plan(complete(config), [])


def data_of(grid, construction="equal", part="readings", **changes):
    columns = {"part": part} | ({"construction": construction} if part == "readings" else {})
    return {"kind": "grid", **grid, "construction": construction, "columns": columns, **changes}


def first_case(grid, construction="equal", trial=0, **changes):
    return list(cases(data_of(grid, construction, trials=trial + 1, **changes), 0))[-1]


def variants(ps, stops=("genie",)):
    return plan_of().methods(VARIANTS, stops, ps)


def under_readings(construction, ps, stops, grid):
    entries = plan_of(variants={"p": ps, "stop": ["genie", "ratio"]}).under_readings(VARIANTS)
    chosen = [entry for entry in entries if entry["pursuit"]["stop"] in stops]
    return follow([data_of(grid, construction)], chosen, 0)


def controlled(construction, plain, methods, options, grid):
    return controls(
        plain, data=[data_of(grid, construction)], methods=methods, options=options, seed=0
    )
