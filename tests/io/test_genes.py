"""Tables and matrices of genes, whose samples or cells are the columns."""

import gzip
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import mmwrite

from ssc_gomp.io import InputError, read_points

pytestmark = pytest.mark.usefixtures("scratch")
rng = np.random.default_rng(6)
X = rng.poisson(4, (8, 30))
SAMPLES, GENES = [f"S{i}" for i in range(8)], [f"ENSG{i:03}" for i in range(30)]
SYMBOLS, KINDS = [f"G{i // 2}" for i in range(30)], ["liver", "lung"] * 4
LENGTHS = rng.integers(500, 9000, 30)


def table(before, after=()):
    return pd.DataFrame(before | dict(zip(SAMPLES, X, strict=True)) | dict(after))


def tsv(frame, **how):
    return frame.to_csv(sep="\t", index=False, **how)


def check(points, ids=SAMPLES, names=GENES):
    assert_array_equal(sparse.csr_array(points.X).toarray(), X)
    assert (points.ids, points.feature_names) == (ids, names)


@pytest.mark.parametrize("form", ["tsv", "parquet", "xlsx"])
@pytest.mark.parametrize(
    "frame",
    [
        table({"gene_id": GENES, "symbol": SYMBOLS, "Length": LENGTHS}),
        table({"Hugo_Symbol": GENES, "Entrez_Gene_Id": [None, *LENGTHS[1:]]}),
        table({"feature": GENES}, {"about": ["a kinase", None] * 15, "gene_length": LENGTHS}),
        table({"start": LENGTHS, "probe": GENES, "chr": ["1", "2", "X"] * 10}),
        table({}, {"gene": GENES}),
        table({"": range(30), "symbol": GENES}),
    ],
    ids=lambda frame: frame.columns[0],
)
def test_annotations_are_no_samples(frame, form):
    save = {"tsv": frame.to_csv, "parquet": frame.to_parquet, "xlsx": frame.to_excel}[form]
    save(f"a.{form}", index=False)
    check(read_points(f"a.{form}", transpose=True))


@pytest.mark.parametrize("odd", [LENGTHS, rng.random(30)], ids=["scale", "kind"])
@pytest.mark.parametrize("last", [False, True])
def test_a_column_unlike_the_samples_is_asked_about(written, odd, last):
    text = tsv(table({"gene": GENES}, {"bp": odd}) if last else table({"gene": GENES, "bp": odd}))
    with pytest.raises(InputError, match="give --drop-column bp, or --keep-column"):
        written(text, transpose=True)
    check(written(text, transpose=True, drop_columns=["bp"]))
    assert len(written(text, transpose=True, keep_columns=["bp"]).X) == 9


def test_flags_name_annotations_as_well_as_genes(written):
    text = tsv(table({"gene": GENES, "symbol": SYMBOLS}))
    check(written(text, transpose=True, id_column="symbol"), names=SYMBOLS)
    assert written(text, transpose=True, drop_columns=["S1", GENES[4]]).X.shape == (7, 29)
    assert "--transpose" in written(text).notes[0]


def test_numbered_genes_and_tallies_are_not_counts(written):
    text = tsv(table({"GeneID": LENGTHS})) + "__no_feature" + "\t99999" * 8
    check(written(text, transpose=True), names=list(map(str, LENGTHS)))


@pytest.mark.parametrize("flags", [{}, {"transpose": True}])
def test_feature_counts(written, flags):
    places = {"Chr": "1;1", "Start": ["11;25", "7"] * 15, "End": LENGTHS, "Strand": "-"}
    text = tsv(table({"Geneid": GENES, **places, "Length": LENGTHS}))
    check(written(f'# Program:featureCounts v2; Command:"featureCounts" "-a"\n{text}', **flags))


def test_gct(written):
    old = "#1.2\t\t\n30\t8\t\t\n" + tsv(table({"Name": GENES, "Description": "na"}))
    check(written(old, "a.gct.gz"))
    assert_array_equal(written(old, points_axis=1).X, X.T)
    with pytest.raises(InputError, match="declares 30 rows, and 29"):
        written(old.rstrip().rpartition("\n")[0])
    header, _, body = tsv(table({"id": GENES, "pr_gene": LENGTHS, "x": SYMBOLS})).partition("\n")
    about = "\t".join(["dose", "na", "na", *"12345678"]) + "\n" + "\t".join(["tissue\t\t", *KINDS])
    check(points := written(f"#1.3\n30\t8\t2\t2\n{header}\n{about}\n{body}"))
    assert list(points.labels) == KINDS


@pytest.mark.parametrize("flags", [{}, {"transpose": True, "skip_rows": 4}])
def test_geo(written, flags):
    traits = [[f'"tissue: {kind}"' for kind in KINDS], [f'"age: {20 + i}"' for i in range(8)]]
    text = '!Series_title\t"A 5" title"\n\n'
    text += "".join("\t".join(["!Sample_characteristics_ch1", *row]) + "\n" for row in traits)
    text += "!series_matrix_table_begin\n" + tsv(table({"ID_REF": GENES}), quoting=2)
    text += '"unused"' + "\tnull" * 8 + "\n"
    check(points := written(text + "!series_matrix_table_end\n", "a.txt.gz", **flags))
    assert list(points.labels) == KINDS
    with pytest.raises(InputError, match="cut short"):
        written(text)


@pytest.mark.parametrize(
    ("matrix", "cells", "genes", "source"),
    [
        ("a/matrix.mtx", "a/barcodes.tsv.gz", "a/features.tsv.gz", "a"),
        ("a/hg19/matrix.mtx", "a/hg19/barcodes.tsv", "a/hg19/genes.tsv", "a"),
        ("GSM1_counts.mtx", "GSM1_barcodes.tsv.gz", "GSM1_genes.tsv.gz", "GSM1_counts.mtx"),
        ("matrix_day1.mtx", "barcodes_day1.txt", "features_day1.txt", "matrix_day1.mtx"),
    ],
)
def test_10x_lists_are_found_beside_the_matrix(matrix, cells, genes, source):
    Path(matrix).parent.mkdir(parents=True, exist_ok=True)
    mmwrite(matrix, sparse.coo_array(X.T))
    Path("GSM10_barcodes.tsv").write_text("other\n" * 8)
    for name, lines in ((cells, SAMPLES), (genes, map("{}\t{}".format, GENES, SYMBOLS))):
        with (gzip.open if name.endswith("gz") else open)(name, "wt") as file:
            file.write("\n".join(lines))
    check(read_points(source), names=SYMBOLS)


def test_cell_ranger_is_known_by_its_header():
    mmwrite("a.mtx", sparse.coo_array(X.T), comment='metadata_json: {"format_version": 2}')
    assert_array_equal(read_points("a.mtx").X.toarray(), X)


@pytest.mark.parametrize("transpose", [False, True])
def test_a_layer_of_a_loom_file_has_its_cells_in_columns_too(transpose):
    with h5py.File("a.loom", "w") as file:
        file["matrix"], file["layers/spliced"] = 2 * X.T, X.T
        file["col_attrs/CellID"], file["row_attrs/Gene"] = SAMPLES, GENES
    check(read_points("a.loom", key="layers/spliced", transpose=transpose))


def test_a_modality_is_chosen_unless_it_is_alone():
    with h5py.File("a.h5mu", "w") as file:
        file["obs/_index"], file["obs/cell_type"], file["obsm/X_umap"] = SAMPLES, KINDS, X[:, :2]
        file["var/_index"] = GENES
        rna = file.create_group("mod/rna")
        rna["X"], rna["layers/twice"], rna["obs/_index"], rna["var/_index"] = (
            X,
            2 * X,
            SAMPLES,
            GENES,
        )
    check(points := read_points("a.h5mu"))
    assert list(points.labels) == KINDS
    with h5py.File("a.h5mu", "a") as file:
        file["mod/prot/X"] = X[:, :4]
    with pytest.raises(InputError, match=r"'prot' \(8 x 4\), 'rna' \(8 x 30\).*--key"):
        read_points("a.h5mu")
    for key in ("rna", "mod/rna", "mod/rna/X"):
        check(read_points("a.h5mu", key=key))
    assert_array_equal(read_points("a.h5mu", key="rna/layers/twice").X, 2 * X)
    assert read_points("a.h5mu", key="obsm/X_umap").X.shape == (8, 2)


def test_the_transpose_of_anndata_swaps_the_names():
    with h5py.File("a.h5ad", "w") as file:
        file["X"], file["obs/_index"], file["var/_index"] = X.T, GENES, SAMPLES
    check(read_points("a.h5ad", transpose=True))


def test_lengths_on_the_scale_of_the_counts_are_asked_about_too(written):
    deep = table({"gene": GENES, "bp": LENGTHS})
    deep[SAMPLES] = np.random.default_rng(0).poisson(np.geomspace(1, 1e5, 30)[:, None], (30, 8))
    with pytest.raises(InputError, match="--drop-column bp"):
        written(tsv(deep), transpose=True)
