"""numpy's npy and npz, and Matrix Market. Declared shapes are checked before anything is allocated."""

import io
import math
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import InputError
from inference_core.files.grid import cell_text, grid_of
from inference_core.files.limits import check_extent, parsing
from inference_core.files.recognition import read_grid
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.sums import is_normalised

MATRIX_KEYS = (
    "matrix",
    "transitionmatrix",
    "p",
    "t",
    "tm",
    "transitions",
    "probabilities",
    "counts",
    "rates",
    "q",
)
LABEL_KEYS = ("labels", "states", "statenames", "names")
PRIOR_KEYS = ("prior", "initial", "initialdistribution", "initialprobabilities", "startprob", "p0")


def find_key(entries: dict[str, Any], keys: tuple[str, ...]) -> str | None:
    plain = {re.sub(r"[\W_]", "", name).lower(): name for name in entries}
    return next((plain[key] for key in keys if key in plain), None)


def load_array(data: bytes) -> NDArray[Any]:
    """A view of the bytes that are really there, whatever the header claims."""
    file = io.BytesIO(data)
    with parsing("a numpy array"), warnings.catch_warnings(action="ignore"):
        old = np.lib.format.read_magic(file) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = read_header(file)
        if dtype.hasobject:
            raise InputError("The array holds pickled objects, which are never loaded. Save plain numbers.")
        if min(shape, default=0) < 0:
            raise ValueError("its shape is negative")
        flat = np.frombuffer(data, dtype, math.prod(shape), file.tell())
        if dtype.kind == "U":
            flat.tobytes().decode("utf-32-be" if dtype.byteorder == ">" else "utf-32-le")
        return flat.reshape(shape, order="F" if fortran else "C")


def _is_square(array: NDArray[Any]) -> bool:
    return array.ndim == 2 and array.shape[0] == array.shape[1] and array.dtype.kind in "biufc"


def read_array(array: NDArray[Any], request: Request) -> Weights:
    if array.ndim > 2:
        array = array.squeeze()
    if array.ndim not in (1, 2) or not array.size or array.dtype.kind not in "biufcUS":
        raise InputError(
            f"An array of shape {array.shape} and type {quoted(array.dtype)} is not one chain. "
            "Save one square matrix, or a sequence of states."
        )
    if array.dtype.kind == "c":
        if not (np.abs(array.imag) <= 1e-12).all():
            raise InputError("The array holds complex numbers. Save real ones.")
        array = array.real
    if _is_square(array) and request.kind not in ("edges", "sequences"):
        request.check_states(len(array))
        return Weights(np.array(array, dtype=np.float64, order="C"))
    check_extent(len(array), array.size)
    rows = array.reshape(len(array), -1)
    return read_grid(grid_of(row.tolist() for row in rows), request)


def read_archive(members: dict[str, bytes], request: Request) -> Weights:
    arrays = {name.removesuffix(".npy"): load_array(data) for name, data in members.items()}
    if {"format", "shape", "data"} <= arrays.keys():
        return _sparse(arrays, request)
    labels, prior = find_key(arrays, LABEL_KEYS), find_key(arrays, PRIOR_KEYS)
    rest = {name: array for name, array in arrays.items() if name not in (labels, prior) and array.ndim}
    square = {name: array for name, array in rest.items() if _is_square(array)}
    if request.kind in ("edges", "sequences"):
        choices = [name for name in rest if name not in square] or list(rest)
    elif len(square) > 1:
        request.check_states(min(map(len, square.values())))
        named = find_key(square, (request.kind or "", *MATRIX_KEYS))
        fitting = [name for name, array in square.items() if is_normalised(array.real)]
        choices = [named] if named else fitting if len(fitting) == 1 else list(square)
    else:
        choices = list(square or rest or arrays)
    if len(choices) != 1:
        raise InputError(
            f'The file holds the arrays {listed(arrays)}. Name the right one "matrix", or save it alone.'
        )
    weights = read_array(arrays[choices[0]], request)
    used = {choices[0]}
    if weights.layout == "table":
        if labels and arrays[labels].shape == (len(weights.values),):
            weights.labels = [cell_text(name) for name in arrays[labels].tolist()]
            used.add(labels)
        if prior and arrays[prior].shape == (len(weights.values),) and arrays[prior].dtype.kind in "biuf":
            weights.prior = arrays[prior].astype(np.float64)
            used.add(prior)
    if unused := [name for name in arrays if name not in used]:
        shape = "square array" if choices[0] in square else "array"
        request.note(f"The {shape} {quoted(choices[0])} was read, and not {listed(unused)}.")
    return weights


def _sparse(arrays: dict[str, NDArray[Any]], request: Request) -> Weights:
    """As scipy.sparse.save_npz writes them."""
    from scipy import sparse

    with parsing("a sparse matrix"):
        layout, shape = cell_text(arrays["format"].item()), tuple(arrays["shape"].tolist())
        _check_shape(shape, request)
        if arrays["data"].dtype.kind not in "biuf" or layout not in ("csr", "csc", "coo"):
            raise InputError("Only real csr, csc and coo matrices are read. Convert it with tocsr().")
        values = arrays["data"].astype(np.float64)
        if layout == "coo":
            places = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
            return Weights(sparse.coo_array((values, tuple(places)), shape=shape).toarray())
        matrix = getattr(sparse, f"{layout}_array")(
            (values, arrays["indices"], arrays["indptr"]), shape=shape
        )
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("its rows are out of order")
        return Weights(matrix.toarray(order="C"))


def _check_shape(shape: tuple[int, ...], request: Request) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"The matrix has shape {shape}, but a chain needs a square one.")
    request.check_states(shape[0])


def read_matrix_market(text: str, request: Request) -> Weights:
    """Not scipy's reader, which takes 0,5 for 0 without a word."""
    banner, _, body = text.lstrip().partition("\n")
    with parsing("Matrix Market"), warnings.catch_warnings(action="ignore", category=UserWarning):
        _, _, layout, field, symmetry = banner.lower().split()
        if field == "complex" or symmetry not in ("general", "symmetric"):
            raise InputError(f"A {field}, {symmetry} matrix is not a chain. Save a real, general one.")
        sizes = re.search(r"(?m)^[ \t]*[^%\s].*", body)
        if not sizes:
            raise ValueError("it has no line of sizes")
        height, width, *declared = map(int, sizes[0].split())
        _check_shape((height, width), request)
        check_extent(body.count("\n"))
        entries = np.loadtxt(io.BytesIO(body[sizes.end() :].encode()), comments="%", ndmin=2)
        mirrored = symmetry == "symmetric"
        if layout == "array":
            expected = (height * (height + 1) // 2 if mirrored else height**2, 1)
        else:
            expected = (declared[0], 2 if field == "pattern" else 3)
        if entries.shape != expected:
            raise ValueError(
                f"it declares {expected[0]:,} entries of {expected[1]} numbers, but has {len(entries):,}"
            )
    if layout == "array":
        columns, rows = np.triu_indices(height) if mirrored else np.divmod(np.arange(height**2), height)
    else:
        places = entries[:, :2]
        if not (inside := ((places >= 1) & (places <= height) & (places % 1 == 0)).all(axis=1)).all():
            raise InputError(
                f"Entry {np.argmin(inside) + 1} lies outside rows and columns 1 to {height}. Correct it."
            )
        rows, columns = places.T.astype(np.intp) - 1
    values = np.zeros((height, height))
    np.add.at(values, (rows, columns), 1.0 if field == "pattern" else entries[:, -1])
    if mirrored:
        values += values.T - np.diag(values.diagonal())
        request.note("The matrix is symmetric, so each stored link runs both ways.")
    return Weights(values, stated_kind="counts" if field == "pattern" else None)
