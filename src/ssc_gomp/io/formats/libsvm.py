"""LIBSVM and SVMlight: a label, then index:value pairs."""

import io
import re

import numpy as np
from scipy import sparse
from sklearn.datasets import load_svmlight_file

from .. import limits
from ..model import InputError, Options
from ..source import Source
from .arrays import Arrays, Variable

_DENSE = 0.9  # the share of stored values from which a dense array serves better


def read(source: Source, options: Options) -> Arrays:
    content, extras = re.subn(rb"(?m)^([^\s;#]+);\S+", rb"\1", source.text)
    if extras:
        options.notes.append("What follows the ; of each label was not used.")
    try:
        matrix, targets = load_svmlight_file(io.BytesIO(content), multilabel=True, zero_based=True)
    except ValueError as error:
        raise InputError(f"it looks like LIBSVM, but cannot be read as that: {error}") from None
    limits.check_shape(matrix.shape, matrix.nnz)
    # Whether the indices start at 0 shows only if one of them is 0.
    has_zero = bool(matrix.nnz and matrix.indices.min() == 0)
    from_zero = options.recipe["from_zero"] = options.like.get("from_zero", has_zero)
    if has_zero and not from_zero:
        raise InputError("it has the index 0, where the earlier file's indices start at 1")
    matrix = matrix if from_zero else matrix[:, 1:]
    if options.like:
        width = options.like["n_features"] + len(options.like.get("roles", ()))
        if matrix.shape[1] > width:
            options.notes.append(f"Set aside the features after the first {width}, as not needed.")
        matrix.resize(matrix.shape[0], width)
    is_dense = matrix.nnz >= _DENSE * matrix.shape[0] * matrix.shape[1]
    is_dense = options.recipe["dense"] = bool(options.like.get("dense", is_dense))
    variables = {"": Variable.of(matrix.toarray() if is_dense else sparse.csr_array(matrix))}
    if all(len(target) == 1 and float(target[0]).is_integer() for target in targets):
        variables["label"] = Variable.of(np.array(targets).ravel())
    else:
        options.notes.append("The first field is not one class a point, so there are no labels.")
    return Arrays(variables, points="", labels="label")
