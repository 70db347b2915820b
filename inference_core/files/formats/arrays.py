"""numpy's and SciPy's arrays, and Matrix Market. Declared shapes are checked before memory is taken."""

import io
import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inference_core.basics import InputError
from inference_core.files.counting.sequences import count_lists
from inference_core.files.exports import DESCRIPTION, read_description
from inference_core.files.formats.archives import chosen_part
from inference_core.files.limits import check_cells, parsing
from inference_core.files.paths import parts_recur, path_separator
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.sums import is_normalised
from inference_core.files.table import SAMPLE_ROWS, Table, cell_text, table_of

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
    with parsing("a numpy array"):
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


def read_array(array: NDArray[Any], request: Request) -> Table | Weights:
    if array.ndim > 2 or (array.ndim == 2 and array.shape[1] == 1 < len(array)):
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
    if (
        _is_square(array)
        and request.options.kind not in ("edges", "sequences")
        and not request.options.columns
    ):
        request.check_states(len(array))
        return Weights(np.array(array, dtype=np.float64, order="C"))
    check_cells(array.size, request.options.max_bytes // 8)
    if array.ndim == 1:
        return read_vector(array.tolist(), request)
    lines = range(1, len(array) + 1)
    return Table(array, lines, lambda row: list(map(cell_text, row.tolist())), array.shape[1])  # type: ignore[arg-type]


def read_vector(entries: list[Any], request: Request) -> Table | Weights:
    """One sequence, unless each entry is a whole path."""
    texts = [entry for entry in entries[:SAMPLE_ROWS] if isinstance(entry, str) and entry]
    parted = parts_recur(texts) and path_separator(texts, named=True)
    if not request.options.kind and (parted or path_separator(texts, named=False, alone=True) is not None):
        return table_of(([entry] for entry in entries), header_rows=0, unit="Entry")
    return count_lists([entries], request)


def read_archive(members: dict[str, bytes], request: Request) -> Table | Weights:
    arrays = {name.removesuffix(".npy"): load_array(data) for name, data in members.items()}
    if {"format", "shape", "data"} <= arrays.keys():
        if DESCRIPTION in arrays:
            read_description(arrays[DESCRIPTION].tobytes(), request)
        return _saved_sparse(arrays, request)
    labels, prior = find_key(arrays, LABEL_KEYS), find_key(arrays, PRIOR_KEYS)
    rest = {name: array for name, array in arrays.items() if name not in (labels, prior) and array.ndim}
    square = {name: array for name, array in rest.items() if _is_square(array)}
    if request.options.kind in ("edges", "sequences"):
        choices = [name for name in rest if name not in square] or list(rest)
    elif len(square) > 1:
        request.check_states(min(map(len, square.values())))
        named = find_key(square, (request.options.kind or "", *MATRIX_KEYS))
        fitting = [name for name, array in square.items() if is_normalised(array.real)]
        choices = [named] if named else fitting if len(fitting) == 1 else list(square)
    else:
        choices = list(square or rest or arrays)
    choices = [chosen_part({name: name for name in choices}, "array", request)]
    chosen = arrays.pop(choices[0])
    for part, key, kinds in (("labels", labels, "biufUS"), ("prior", prior, "biuf")):
        if (
            choices[0] in square
            and key
            and arrays[key].shape == chosen.shape[:1]
            and arrays[key].dtype.kind in kinds
        ):
            setattr(request.stated, part, arrays.pop(key).tolist())
    if arrays:
        shape = "square array" if choices[0] in square else "array"
        request.note(f"The {shape} {quoted(choices[0])} was read, and not {listed(arrays)}.")
    return read_array(chosen, request)


def _saved_sparse(arrays: dict[str, NDArray[Any]], request: Request) -> Weights:
    """As scipy.sparse.save_npz writes them."""
    from scipy import sparse

    with parsing("a sparse matrix"):
        layout, shape = cell_text(arrays["format"].item()), tuple(arrays["shape"].tolist())
        _check_shape(shape, request)
        if layout == "coo":
            places = arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
            return read_sparse(sparse.coo_array((arrays["data"], tuple(places)), shape=shape), request)
        if layout not in ("csr", "csc"):
            raise InputError("Only csr, csc and coo matrices are read. Convert it with tocsr().")
        parts = (arrays["data"], arrays["indices"], arrays["indptr"])
        matrix = getattr(sparse, f"{layout}_array")(parts, shape=shape, copy=True)
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("its rows are out of order")
        return read_sparse(matrix, request)


def read_sparse(matrix: Any, request: Request) -> Weights:
    _check_shape(matrix.shape, request)
    if matrix.dtype.kind not in "biuf":
        raise InputError("The matrix holds complex numbers. Save real ones.")
    return Weights(matrix)


def _check_shape(shape: tuple[int, ...], request: Request) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"The matrix has shape {shape}, but a chain needs a square one.")
    request.check_states(shape[0])


def read_matrix_market(text: str, request: Request) -> Weights:
    """Not scipy's reader, which takes 0,5 for 0 without a word."""
    from scipy import sparse

    banner, _, body = text.lstrip().partition("\n")
    if described := re.match(rf"% ?{DESCRIPTION} (.*)", body):
        read_description(described[1].encode(), request)
    with parsing("Matrix Market"):
        _, _, layout, field, symmetry = banner.lower().split()
        if field == "complex" or symmetry not in ("general", "symmetric"):
            raise InputError(f"A {field}, {symmetry} matrix is not a chain. Save a real, general one.")
        sizes = re.search(r"(?m)^[ \t]*[^%\s].*", body)
        if not sizes:
            raise ValueError("it has no line of sizes")
        n, width, *declared = map(int, sizes[0].split())
        _check_shape((n, width), request)
        entries = np.loadtxt(io.BytesIO(body[sizes.end() :].encode()), comments="%", ndmin=2)
        mirrored = symmetry == "symmetric"
        if layout == "array":
            expected = (n * (n + 1) // 2 if mirrored else n**2, 1)
        else:
            expected = (declared[0], 2 if field == "pattern" else 3)
        if entries.shape != expected:
            raise ValueError(f"it declares {expected[0]:,} rows of {expected[1]}, but has {len(entries):,}")
    if layout == "array":
        columns, rows = np.triu_indices(n) if mirrored else np.divmod(np.arange(n**2), n)
    else:
        places = entries[:, :2]
        if not (inside := ((places >= 1) & (places <= n) & (places % 1 == 0)).all(axis=1)).all():
            raise InputError(f"Entry {np.argmin(inside) + 1} lies outside rows and columns 1 to {n}.")
        rows, columns = places.T.astype(np.intp) - 1
    amounts = np.ones(len(rows)) if field == "pattern" else entries[:, -1]
    values = sparse.coo_array((amounts, (rows, columns)), shape=(n, n))
    if mirrored:
        values = values + values.T - sparse.diags_array(values.diagonal())
        request.note("The matrix is symmetric, so each stored link runs both ways.")
    if field == "pattern":
        request.stated.kind = "counts"
    return Weights(values, observed=field != "pattern")
