"""Files of arrays, through their own libraries: .npy, .npz, .mat, Matrix Market and our netCDF."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError, check_size, decode

# Dense or sparse arrays by name. A file's only array, if it has no name, is under "".
Arrays = dict[str, Any]


def load_arrays(source: Source) -> Arrays:
    load, what = _LOADERS[source.kind]
    with source.naming_damage(what):
        arrays = load(source)
    source.account.leave("array", filter(None, arrays))
    return arrays


def holds_arrays(source: Source) -> bool:
    return source.kind in _LOADERS


def _npy(source: Source) -> Arrays:
    array = np.lib.format.read_array(io.BytesIO(source.data), allow_pickle=False)
    if array.dtype.names and array.ndim == 0:
        return {name: array[name] for name in array.dtype.names}
    return {"": array}


def _npz(source: Source) -> Arrays:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        check_size(source.path, sum(each.file_size for each in archive.infolist()), "unpacked, it")
    with np.load(io.BytesIO(source.data), allow_pickle=False) as file:
        if {"format", "shape", "data"} <= {*file}:
            return {"": sparse.load_npz(io.BytesIO(source.data))}
        source.account.leave("array", file)
        return {name: array for name, array in file.items() if array.dtype.kind not in "SUM"}


def _matrix_market(source: Source) -> Arrays:
    from scipy.io import mminfo, mmread

    text = (decode(source.path, source.data)[0].strip() + "\n").encode()
    height, _, announced, layout, _, symmetry = mminfo(io.BytesIO(text))
    if layout == "array" and symmetry != "general":
        announced = height * (height - 1) // 2 + height * (symmetry != "skew-symmetric")
    # SciPy fills up a symmetric matrix that is cut short.
    found = sum(line.strip()[:1] not in (b"", b"%") for line in text.splitlines()) - 1
    if found != announced:
        raise ValueError(f"it announces {announced} entries and has {found}")
    return {"": mmread(io.BytesIO(text), spmatrix=False)}


def _matlab(source: Source) -> Arrays:
    from scipy.io import loadmat, whosmat

    if source.data.startswith(b"MATLAB 7.3"):
        import h5py

        with h5py.File(io.BytesIO(source.data)) as file:
            return dict(_matlab_hdf5(source, file))
    shapes = [shape for _, shape, kind in whosmat(io.BytesIO(source.data)) if kind == "double"]
    check_size(source.path, 8 * sum(map(prod, shapes)), "unpacked, it")
    return dict(_matlab_fields(source, loadmat(io.BytesIO(source.data), spmatrix=False)))


def _matlab_fields(
    source: Source, variables: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """The numeric variables. A struct's field is named as in MATLAB, `struct.field`."""
    for name, value in variables.items():
        if not hasattr(value, "dtype") or name.startswith("__"):
            continue
        if value.dtype.names and value.size == 1:
            fields = dict(zip(value.dtype.names, value.item(), strict=True))
            yield from _matlab_fields(source, fields, f"{prefix}{name}.")
        elif value.dtype.kind in "biuf":
            yield prefix + name, value
        else:
            source.account.leave("array", [prefix + name])


def _matlab_hdf5(source: Source, group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Version 7.3 is HDF5, with each matrix stored by columns."""
    for name, item in group.items():
        if "MATLAB_sparse" in item.attrs:
            parts = tuple(item[part][()] for part in ("data", "ir", "jc"))
            shape = (int(item.attrs["MATLAB_sparse"]), len(parts[2]) - 1)
            yield prefix + name, sparse.csc_array(parts, shape=shape)
        elif hasattr(item, "items"):
            yield from () if name[0] == "#" else _matlab_hdf5(source, item, f"{prefix}{name}.")
        elif item.dtype.kind in "biuf" and item.attrs.get("MATLAB_class") != b"char":
            check_size(source.path, item.nbytes, "unpacked, it")
            yield prefix + name, item[()].T
        else:
            source.account.leave("array", [prefix + name])


def _netcdf(source: Source) -> Arrays:
    import h5py

    from lsmcore.io.storage.meanings import GEOMETRY, OF_ALL_STRUTS, SPRING_PROPERTIES
    from lsmcore.io.storage.netcdf import read_arrays

    with h5py.File(io.BytesIO(source.data)) as file:
        kind = file.attrs.get("kind", "")
    if (kind.decode() if isinstance(kind, bytes) else kind) not in ("network", "result"):
        message = "this is HDF5 or netCDF, but not a network or a result that lsmcore saved."
        raise FileError.at(source.path, None, f"{message} Save its arrays as .npz.")
    with source.unpacked() as name:
        # A strut's solid follows from its stiffness and limits.
        of_struts = ("thickness", "solid_poisson_ratio", *OF_ALL_STRUTS)
        arrays = read_arrays(name, [*GEOMETRY, *SPRING_PROPERTIES, *of_struts])
    named = {name.removeprefix("spring_"): values for name, values in arrays.items()}
    return named | {"dimension": np.array(arrays["positions"].shape[1])}


_LOADERS = {
    "NumPy .npy": (_npy, ".npy array of numbers"),
    "NumPy .npz": (_npz, ".npz archive of numbers"),
    "MATLAB .mat": (_matlab, "MATLAB file"),
    "Matrix Market": (_matrix_market, "Matrix Market file"),
    "HDF5": (_netcdf, "netCDF file"),
}
