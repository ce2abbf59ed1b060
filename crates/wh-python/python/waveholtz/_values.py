"""Reduces what users pass to the few types that the solver takes."""

import operator
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Path = str | os.PathLike[str]

# A table's name unless the key is at the top, the key, and its value unless it is to be removed.
Change = tuple[str | None, str, Any]

# Keys under which a list of numbers is a field. Anywhere else it is a position, a spacing or the like.
_FIELDS = ("speed", "shear_speed", "density", "damping", "quality", "shear_quality", "attenuation", "array")

# Keys under which an array may be complex.
_MECHANISMS = ("force", "moment")

# As the program's `--threads`.
_MOST_THREADS = 4096


def numbers(value: Any, name: str) -> NDArray[Any]:
    """`value` as an array of numbers, with NaN wherever it is masked."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" or array.dtype.name == "bfloat16":
            array = array.astype(np.float64)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"`{name}` is no array of numbers: {error}") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"`{name}` has the dtype {array.dtype}; give numbers")
    return np.where(value.mask, np.nan, array) if np.ma.is_masked(value) else array


def reals(value: Any, name: str) -> Reals:
    """`value` as real numbers in C order."""
    array = numbers(value, name)
    if array.dtype.kind == "c" and array.imag.any():
        raise InputError(f"`{name}` is complex; give real values, and any loss as `damping`, `quality` or `attenuation`")
    return np.require(array.real, np.float64, ["C", "A", "E"])


def count(value: Any, name: str, most: int) -> int:
    """`value` as a whole number from 1 to `most`."""
    if not hasattr(value, "__index__") or not 1 <= operator.index(value) <= most:
        raise InputError(f"`{name}` is {value!r}; give a whole number from 1 to {most}")
    return operator.index(value)


def threads(value: int | None) -> int | None:
    return None if value is None else count(value, "threads", _MOST_THREADS)


def changes(keys: Mapping[str, Any]) -> list[Change]:
    """What the keyword arguments `keys` do to a problem. A table changes only the keys that it names."""
    found: list[Change] = []
    for name, value in keys.items():
        if name == "source" and value is not None:
            found.append((None, name, plain(_real_sources(value), name)))
        elif isinstance(value, Mapping):
            found += [(name, str(key), plain(item, f"{name}.{key}")) for key, item in value.items()]
        else:
            found.append((None, name, plain(value, name)))
    return found


def plain(value: Any, name: str) -> Any:
    """`value` in booleans, numbers, strings, lists, dictionaries and real arrays. `name` is its dotted key."""
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int):
        return value if value.bit_length() < 64 else float(value)
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item, f"{name}.{key}") for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range) and not _is_field(name):
        if any(item is None for item in value):
            raise InputError(f"`{name}` has a None among its items; leave it out")
        return [plain(item, f"{name}.{index}") for index, item in enumerate(value)]

    array = numbers(value, name)
    if array.ndim > 0 and name.rpartition(".")[2] in _MECHANISMS:
        return plain(array.tolist(), name)
    if array.ndim > 0:
        return reals(array, name)
    if array.dtype.kind == "c":
        return [float(array.real), float(array.imag)]
    return float(array) if array.dtype.kind == "f" else plain(array.item(), name)


def _is_field(name: str) -> bool:
    table, _, key = name.rpartition(".")
    return table == "fields" or (key in _FIELDS and (table == "medium" or key == "array"))


def _real_sources(sources: Any) -> Any:
    """Splits each source whose field is a complex array in two, since the solver's arrays are real."""
    if isinstance(sources, Mapping):
        sources = [sources]
    if not isinstance(sources, list | tuple):
        return sources
    return [part for source in sources for part in _real_parts(source)]


def _real_parts(source: Any) -> list[Any]:
    field = source.get("field") if isinstance(source, Mapping) else None
    values = field.get("array") if isinstance(field, Mapping) else field
    if not getattr(values, "ndim", 0):
        return [source]
    values = numbers(values, "source.field")
    if values.dtype.kind != "c":
        return [source]

    def placed(part: Reals) -> Any:
        return {**field, "array": part} if isinstance(field, Mapping) else part

    amplitude = plain(source.get("amplitude", 1.0), "source.amplitude")
    return [
        {**source, "field": placed(values.real)},
        {**source, "field": placed(values.imag), "amplitude": _times_i(1.0 if amplitude is None else amplitude)},
    ]


def _times_i(amplitude: Any) -> str:
    if isinstance(amplitude, list | np.ndarray) and len(amplitude) == 2:
        return f"i*({amplitude[0]}) - ({amplitude[1]})"
    return f"i*({amplitude})"
