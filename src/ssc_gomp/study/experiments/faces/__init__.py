"""Figs. 7-11 on the faces, and the same protocol on the digits."""

NO_FACES = (
    "Figs. 7-11 and the claims about them are missing, because the Extended Yale B faces were not "
    "found. Run `snakemake --cores 1 download_yaleb` (or `ssc-gomp study download_yaleb`), put "
    "CroppedYale.zip in resources/, or set yaleb.path in the config; then run the study again."
)
