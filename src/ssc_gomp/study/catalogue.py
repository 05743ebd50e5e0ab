"""The names of the tables and figures. The Snakefile reads them, so nothing heavy is imported."""

from .bounds import plan

TRIAL_TABLES = (
    "runs",
    "summary",
    "ablation",
    "ablation_summary",
    "comparison",
    "automatic_grid",
    "deviation",
    "deviation_summary",
    "timing",
    "timing_summary",
)

# The protocol of the paper's section IV-B, with its numbers for the figures on the faces.
PROTOCOL = {
    "singular_values": "fig07",
    "tnr_genie": "fig08",
    "anrn_ratio": "fig09",
    "tnr_ratio": "fig10",
    "ccr": "fig11",
}
GRID = {
    "fig02_tnr_genie": ("tnr", "genie"),
    "fig03_ccr_genie": ("ccr", "genie"),
    "fig04_tnr_ratio": ("tnr", "ratio"),
    "fig05_ccr_ratio": ("ccr", "ratio"),
    "fig06_anrn_ratio": ("anrn", "ratio"),
}

# One job draws each group.
FIGURES = {
    "synthetic": ("fig01_deviation", *GRID, "running_time"),
    "yaleb": (*(f"{number}_{name}" for name, number in PROTOCOL.items()), "faces_ablation"),
    "digits": tuple(f"digits_{name}" for name in PROTOCOL),
    "bounds": plan.FIGURES,
    "comparison": ("comparison_scores", "comparison_time", "automatic_grid", "automatic_ablation"),
}

NO_FACES = (
    "Figs. 7-11 and the claims about them are missing, because the Extended Yale B faces were not "
    "found. Run `snakemake --cores 1 download_yaleb` (or `ssc-gomp study download_yaleb`), put "
    "CroppedYale.zip in resources/, or set yaleb.path in the config; then run the study again."
)
