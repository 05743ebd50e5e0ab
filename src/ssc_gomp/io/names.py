"""What a column's or variable's name says about its role."""

import re
from functools import lru_cache

_ID = {"id", "ids", "index", "idx", "name", "names", "row", "rowid", "rownames", "row names"}
_ID |= {"no", "nr", "number", "key", "uid", "uuid", "sample", "point", "obs", "observation"}
_ID |= {"file", "filename", "filenames", "image", "record", "level 0"}
_LABEL = {"label", "labels", "lbl", "class", "classes", "target", "targets", "gnd", "gt", "truth"}
_LABEL |= {"groundtruth", "cluster", "clusters", "category", "group", "species", "subject"}
_LABEL |= {"person", "digit", "subspace", "y", "y true", "truelabel", "truelabels", "classlabel"}
_LABEL |= {"cell type", "celltype"}
_LABEL_ENDS = {"label", "labels", "class", "cluster", "truth"}
_GENE = re.compile(
    r"(ncbi|entrez|ensembl|hugo|hgnc)(gene)?(id|symbol)?|gene(id|symbol|name)?s?|idref"
    r"|(transcript|probe|probeset)id"
)
_ANNOTATION = re.compile(
    r"(gene|transcript|tx|exon|effective|eff|chrom)?(length|len|start|end|stop)(position|bp)?"
    r"|chr|chrom|chromosome(name)?|seqnames?|strand|width|gc(content|percent)?"
    r"|(tax|feature|protein|row)?id|(wavelength|wavenumber|ramanshift)s?(nm|um|cm1)?|mz"
)


@lru_cache(maxsize=16)
def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def is_index_name(name: str) -> bool:
    """Whether pandas, R or a spreadsheet would give this name to a stored row index."""
    return bool(re.fullmatch(r"|#|Unnamed: 0(\.\d+)*|\.\.\.1|__index_level_\d+__", name))


def is_label_name(name: str) -> bool:
    words = _words(name)
    if words[-1:] == ["id"] and words[0] in _LABEL_ENDS:
        return True
    return bool(words) and (" ".join(words) in _LABEL or words[-1] in _LABEL_ENDS)


def is_id_name(name: str) -> bool:
    words = _words(name)
    if is_label_name(name) or not words:
        return False
    return " ".join(words) in _ID or words[-1] in {"id", "idx", "index", "name", "no", "number"}


def may_be_a_measure(name: str) -> bool:
    """Whether an id's name may as well be a measurement's, as NO, key and uv_index may."""
    words = _words(name)
    is_count = " ".join(words) in {"number", "no", "nr", "point", "key", "record"}
    return is_count or (len(words) > 1 and words[-1] in {"number", "index"})


def is_decisive(name: str) -> bool:
    """Whether the name rules out a feature even where the values are fractions.

    `y`, `point` and `refractive_index` do not.
    """
    return " ".join(_words(name)) in {"id", "index", "label", "labels", "class", "target", "gnd"}


def is_gene_name(name: str) -> bool:
    """Whether a column of this name says which gene, transcript or probe a row is."""
    return bool(_GENE.fullmatch("".join(_words(name))))


def is_annotation_name(name: str) -> bool:
    """Whether a column of this name describes the rows of a table whose samples are columns."""
    return is_gene_name(name) or bool(_ANNOTATION.fullmatch("".join(_words(name))))


def is_vector_name(name: str) -> bool:
    return any(re.fullmatch(r"emb(edding)?s?|vec(tor)?s?|features?", word) for word in _words(name))
