"""The groups, datasets and attributes of an HDF5 file, as netCDF 4 and MATLAB 7.3 files are too."""

import io
import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from nvrepro.errors import InputError
from nvrepro.io.arrays.matlab_objects import with_objects
from nvrepro.io.arrays.netcdf import unpacked
from nvrepro.io.arrays.pandas_hdf5 import pandas_columns
from nvrepro.io.arrays.tree import (
    MOST_ENTRIES,
    Array,
    Deferred,
    MatlabCell,
    SizeLimit,
    Variable,
    damaged,
    unread,
)
from nvrepro.io.text import quoted

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# The names of attributes that HDF5, netCDF, MATLAB and their Python writers keep for themselves.
_INTERNAL = ("#", "_", "MATLAB_", "Python.", "H5PATH", "CLASS", "NAME", "DIMENSION_", "REFERENCE_")
# How the names of hidden groups start: MATLAB's stores of cells and objects, and PyTables' indexes.
_HIDDEN = ("#", "_i_")
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable"
# A dataset of more bytes is read only if it is needed.
_SMALL = 50_000


def is_hdf5(content: bytes) -> bool:
    """Whether HDF5's signature is there, perhaps after a user block such as MATLAB's header."""
    return any(content.startswith(_SIGNATURE, at) for at in (0, *(512 << k for k in range(18))))


def hdf5_tree(content: bytes, limit: SizeLimit) -> Any:
    import h5py

    with h5py.File(io.BytesIO(content), "r") as file:
        _check_entries(file, SizeLimit(limit.source))
        reader = _Reader(content, limit, is_netcdf="_NCProperties" in file.attrs)
        tree = reader.group(file, ())
        if not _is_member(file, "#subsystem#"):
            return tree
        return with_objects(tree, lambda: reader.group(file["#subsystem#"], ())["MCOS"], "<", limit)


def _check_entries(file: Any, limit: SizeLimit) -> None:
    """Count the entries against the limit in HDF5's library, far faster than by opening each."""
    import h5py

    limit.enter(len(file.attrs))
    # The library lists a whole group before it visits the first member.
    SizeLimit(limit.source).enter(len(file))
    entries = 0

    def count(name: bytes, info: Any) -> bool | None:
        nonlocal entries
        if not name.startswith(b"#subsystem#") and b"/_i_" not in name:
            entries += 1 if name.startswith(b"#") else 1 + info.num_attrs
        return True if entries > MOST_ENTRIES else None

    h5py.h5o.visit(file.id, count, info=True, order=h5py.h5.ITER_NATIVE)
    limit.enter(entries)


def _is_member(group: Any, name: str) -> bool:
    """Whether `name` is a hard link. Other links lead elsewhere in the file, or out of it."""
    import h5py

    return isinstance(group.get(name, getlink=True), h5py.HardLink)


@dataclass(frozen=True)
class _Reader:
    content: bytes
    limit: SizeLimit
    is_netcdf: bool

    def group(self, node: Any, parents: tuple[Any, ...]) -> Any:
        import h5py

        self.limit.enter(len(node))
        group_attributes = self.attributes(node)
        found, fields = _public(group_attributes, ""), {}
        for name in node:
            if name.startswith(_HIDDEN) or not _is_member(node, name):
                continue
            child = node[name]
            if not isinstance(child, h5py.Dataset):
                found[name] = self.visit(child, (*parents, node))
                continue
            attributes = self.attributes(child)
            if _BARE_DIMENSION in str(attributes.get("NAME")):
                continue
            found[name] = self.dataset(child, attributes, (*parents, node))
            if isinstance(found[name], MatlabCell) and "MATLAB_class" not in attributes:
                fields[name] = found[name]
            found |= _public(attributes, f"{name}.")
        if fields and "MATLAB_class" in group_attributes:
            # An array of structs has a list for each field.
            rows = zip(*fields.values(), strict=True)
            return [dict(zip(fields, row, strict=True)) for row in rows]
        return (pandas_columns(node, found) if "pandas_type" in group_attributes else None) or found

    def attributes(self, node: Any) -> dict[str, np.ndarray]:
        found = {}
        for name in node.attrs:
            try:
                found[name] = _plain(np.asarray(node.attrs[name]))
            except (OSError, TypeError):
                found[name] = unread()
            self.limit.spend(found[name].nbytes)
        return found

    def visit(self, node: Any, parents: tuple[Any, ...]) -> Any:
        import h5py

        if node in parents or not isinstance(node, h5py.Group | h5py.Dataset):
            return unread()
        if isinstance(node, h5py.Dataset):
            return self.dataset(node, self.attributes(node), parents)
        return unread() if "MATLAB_sparse" in node.attrs else self.group(node, parents)

    def dataset(self, node: Any, attributes: dict[str, Any], parents: tuple[Any, ...]) -> Any:
        import h5py

        if node.shape is None or attributes.get("MATLAB_empty"):
            return np.empty(0)
        ragged = h5py.check_vlen_dtype(node.dtype) not in (None, str, bytes)
        if node.is_virtual or node.external or ragged:
            return unread(node.shape)
        if h5py.check_ref_dtype(node.dtype) is h5py.Reference:
            self.limit.enter(node.size)
            links, file = self.read(node, None, {}).ravel(), node.file
            return MatlabCell(self.visit(file[link], (*parents, node)) for link in links if link)
        if node.dtype.names:
            return {field: self.array(node, field, {}) for field in node.dtype.names}
        array = self.array(node, None, attributes)
        if {"DIMENSION_LIST", "DIMENSION_LABELS"}.isdisjoint(attributes):
            return array
        names = (scales[0].name if len(scales) else scales.label for scales in node.dims)
        return Variable(array, tuple(name.strip("/").replace("/", ".") for name in names))

    def array(self, node: Any, field: str | None, attributes: dict[str, Any]) -> Array:
        dtype = node.dtype[field] if field else node.dtype
        is_large = _unpacked_bytes(node) > _SMALL
        if not is_large and not _missing_filter(node):
            return self.read(node, field, attributes)
        shape = node.shape[::-1] if "MATLAB_class" in attributes else node.shape + dtype.shape
        if dtype.base.kind in "iuf" and "char" not in str(attributes.get("MATLAB_class")):
            return Deferred(
                shape, dtype.base, partial(self.read_later, node.ref, field, attributes)
            )
        if dtype.base.kind in "SO" and not _missing_filter(node):
            return self.read(node, field, attributes)
        return unread(shape)

    def read_later(self, link: Any, field: str | None, attributes: dict[str, Any]) -> np.ndarray:
        import h5py

        try:
            with h5py.File(io.BytesIO(self.content), "r") as file:
                return self.read(file[link], field, attributes)
        except InputError:
            raise
        except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
            raise damaged(self.limit.source, "HDF5", error) from None

    def read(self, node: Any, field: str | None, attributes: dict[str, Any]) -> np.ndarray:
        if name := _missing_filter(node):
            raise InputError(
                f"{self.limit.source}: {quoted(node.name)} is compressed with the filter "
                f"{quoted(name)}, which is not installed.\nSave it with gzip (in pandas, "
                'complib="zlib"), or set HDF5_PLUGIN_PATH to a folder with that filter, such as '
                "the `plugins` folder of the package hdf5plugin."
            )
        share = node.dtype[field].itemsize / node.dtype.itemsize if field else 1
        SizeLimit(self.limit.source).spend(_unpacked_bytes(node))
        self.limit.spend(int(share * _unpacked_bytes(node)))
        array = np.asarray(node[field] if field else node[()])
        if "MATLAB_class" not in attributes:
            is_netcdf = self.is_netcdf or "_Netcdf4Dimid" in attributes
            return unpacked(_plain(array), attributes, is_netcdf=is_netcdf)
        # MATLAB stores its arrays column by column.
        if attributes["MATLAB_class"].item() in (b"char", "char"):
            rows = ["".join(map(chr, row[:200])).strip() for row in np.atleast_2d(array.T)]
            return np.array(rows).squeeze()
        return array.T


def _unpacked_bytes(node: Any) -> int:
    """The bytes that reading takes. A chunk is unpacked whole, however little of it is used."""
    return max(map(math.prod, (node.shape, node.chunks or ()))) * node.dtype.itemsize


def _missing_filter(node: Any) -> str | None:
    import h5py

    settings = node.id.get_create_plist()
    for number, _, _, name in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(number):
            return name.decode(errors="replace").partition(";")[0] or f"number {number}"
    return None


def _public(attributes: dict[str, np.ndarray], prefix: str) -> dict[str, Any]:
    return {prefix + name: x for name, x in attributes.items() if not name.startswith(_INTERNAL)}


def _plain(array: np.ndarray) -> np.ndarray:
    """The `array` with text of varying length, which comes as objects, turned into strings."""
    if array.dtype.kind != "O" or not all(isinstance(x, str | bytes) for x in array.flat):
        return array
    texts = [
        x[:200].decode(errors="replace") if isinstance(x, bytes) else x[:200] for x in array.flat
    ]
    return np.array(texts, dtype=str).reshape(array.shape)
