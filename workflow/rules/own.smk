# A researcher's own methods. Each has jobs of its own, which call what the built-in variants' do.


use rule synthetic as own_synthetic with:
    """One own method on the whole grid of one model."""
    output:
        "<jobs>/own/{method}/synthetic{model}.csv",
    log:
        "<logs>/own/{method}/synthetic{model}.log",
    resources:
        **needs(900, minutes=120),
    params:
        sigmas=GRID["sigma"],
        ps=[],
        own=entry_of,


use rule readings as own_readings with:
    """One own method on one construction, with the rows scaled and not."""
    output:
        "<jobs>/own/{method}/readings/{construction}.csv",
    log:
        "<logs>/own/{method}/readings/{construction}.log",
    resources:
        **needs(900, minutes=120),
    params:
        ps=[],
        own=entry_of,


use rule real as own_real with:
    """One own method on the random sets of people or digits."""
    output:
        "<jobs>/own/{method}/real/{dataset}.csv",
    log:
        "<logs>/own/{method}/real/{dataset}.log",
    resources:
        **needs(1200, minutes=120),
    params:
        ps=[],
        own=entry_of,


use rule controls as own_controls with:
    """Its controls on one construction."""
    input:
        COMPILED,
        plain=rules.own_readings.output[0],
    output:
        "<jobs>/own/{method}/controls/grid/{construction}.csv",
    log:
        "<logs>/own/{method}/controls/grid/{construction}.log",
    resources:
        **needs(900, minutes=120),
    params:
        ps=[],
        own=entry_of,


use rule controls_real as own_controls_real with:
    """Its controls on the people or the digits."""
    input:
        COMPILED,
        data=LABELLED,
        plain=rules.own_real.output[0],
    output:
        "<jobs>/own/{method}/controls/real/{dataset}.csv",
    log:
        "<logs>/own/{method}/controls/real/{dataset}.log",
    resources:
        **needs(1200, minutes=120),
    params:
        ps=[],
        own=entry_of,


# The controls need the plain trials of the readings and of the real data.
PAIRED = {*CHOSEN, *["readings", "faces"] * ("controls" in CHOSEN)}
BUILT_IN_ROWS = {"synthetic": SYNTHETIC_ROWS, "readings": READINGS_ROWS, "faces": REAL_ROWS}
DIFFERENCES = tables("differences", "differences_summary") * bool(own_rows(*PAIRED))


use rule job as differences with:
    """Each own method less OMP and GOMP, with intervals."""
    input:
        rows=[path for name, rows in BUILT_IN_ROWS.items() if name in PAIRED for path in rows],
        own=own_rows(*sorted(PAIRED)),
    output:
        tables=tables("differences", "differences_summary"),
    log:
        "<logs>/differences.log",
    resources:
        **needs(700),
    params:
        call=call("analysis.differences.publish"),
