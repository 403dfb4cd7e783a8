"""What the constraints, or the variables, of a problem are called."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from mpdit.base.arrays import Flags, Ints, Longs
from mpdit.base.arrow_buffers import decoded, from_numpy, from_words, to_numpy, validity
from mpdit.base.wording import quoted
from mpdit.model.records.orders import Order, Orders


@dataclass(frozen=True, eq=False)
class Labels:
    """The identity of one kind of record, in the order of the problem's arrays.

    `names` is an Arrow string array. `index` is an Arrow struct array with a field per dimension, or None if
    no record of this kind has a label. `ids` holds the ids of the source file where they were not 0, 1, 2, …,
    and `places` where each record was in it if it was in another order; both are kept in every table
    that is written, so that it lines up with that file.

    `orders` is there if some record spells its labels in another order than the index has them. `groups` has
    a field per stored mapping, such as the district of a record's parcel; these are no part of its name.
    `outputs` flags the constraints that are named outputs, and the variable that carries their constants.
    """

    kind: str
    names: pa.Array
    index: pa.StructArray | None = None
    ids: Longs | None = None
    places: Longs | None = None
    orders: Orders | None = None
    groups: pa.StructArray | None = None
    outputs: Flags | None = None

    def __len__(self) -> int:
        return len(self.names)

    def __eq__(self, other: object) -> bool:
        """Whether names and labels are the same. Where the records were in a file does not count."""
        if not isinstance(other, Labels):
            return NotImplemented
        if self.kind != other.kind or not self.names.equals(other.names):
            return False
        return (
            _have_equal_fields(self.index, other.index)
            and _have_equal_fields(self.groups, other.groups)
            and self.order_texts() == other.order_texts()
            and np.array_equal(self.is_output, other.is_output)
        )

    @property
    def dimensions(self) -> dict[str, pa.Array]:
        """The labels of every record by dimension, in the index's order and null where a record has none."""
        return _fields(self.index)

    @property
    def is_output(self) -> Flags:
        return np.zeros(len(self), bool) if self.outputs is None else self.outputs

    def dimensions_and_groups(self) -> dict[str, pa.Array]:
        """Return all that records can be selected or grouped by: the dimensions, then the stored mappings."""
        columns = self.dimensions
        for name, mapped in _fields(self.groups).items():
            columns[name] = _coalesced(columns[name], mapped) if name in columns else mapped
        return columns

    def order_at(self, position: int) -> Order:
        """Return all the index's dimensions, in the order in which this record spells those that it has."""
        code = -1 if self.orders is None else int(self.orders.codes[position])
        return self._completed(code)

    def in_declared_order(
        self, texts: Mapping[str, pa.Array], positions: Ints | Longs | None = None
    ) -> list[pa.Array]:
        """Rearrange the records' labels, given as text by dimension, into each record's own order.

        A record's name is spelt by joining its cells of the returned arrays, passing over nulls. `positions`
        are the records that `texts` belong to, if not all.
        """
        if self.orders is None:
            return list(texts.values())
        import pyarrow.compute as pc  # a slow import, which most problems do not need

        codes = self.orders.codes if positions is None else self.orders.codes[positions]
        orders = map(self._completed, range(-1, len(self.orders.declared)))
        choices = [[texts[name] for name in order if name in texts] for order in orders]
        which = from_numpy(codes.astype(np.int64) + 1)
        return [pc.choose(which, *slot) for slot in zip(*choices, strict=True)]

    def order_texts(self) -> pa.Array | None:
        """Return each record's order as a JSON list, null where it is that of the index."""
        if self.orders is None:
            return None
        words = from_words([json.dumps(order, separators=(",", ":")) for order in self.orders.declared])
        return words.take(from_numpy(self.orders.codes, self.orders.codes >= 0))

    def _completed(self, code: int) -> Order:
        declared = () if self.orders is None or code < 0 else self.orders.declared[code]
        return tuple(dict.fromkeys((*declared, *(() if self.index is None else self.index.type.names))))

    def describe(self, position: int) -> str:
        """One record, for a message: `variable 7 'area[z1,maize]'`. Control characters are escaped."""
        number = position if self.ids is None else self.ids[position]
        return f"{self.kind} {number} {quoted(self.spelling(position))}"

    def spelling(self, position: int) -> str:
        """Return one record's name with its labels: `area[z1,maize]`."""
        name = self.names[position].as_py() or ""
        if self.index is None:
            return name
        dimensions = self.dimensions
        cells = [dimensions[dimension][position] for dimension in self.order_at(position)]
        if texts := [_text(cell) for cell in cells if cell.is_valid]:
            name += f"[{','.join(texts)}]"
        return name


def numbered(prefix: str, count: int) -> pa.Array:
    """The names `x0`, `x1`, … for records that were given none."""
    return prefixed(prefix, np.arange(count, dtype=np.int64))


def prefixed(prefix: str, numbers: Longs) -> pa.Array:
    import pyarrow.compute as pc  # a slow import, which reading a file does not need

    return pc.binary_replace_slice(from_numpy(numbers).cast(pa.string()), 0, 0, prefix)


def by_family(codes: Ints, names: pa.Array, wanted: pa.Array) -> Ints:
    """Return for each `wanted` name the first code, other than -1, of a record with that name, or else -1."""
    import pyarrow.compute as pc  # a slow import, which reading a file does not need

    coded = np.flatnonzero(codes >= 0)
    first = pc.index_in(wanted, names.take(from_numpy(coded)))
    return np.append(codes[coded], np.int32(-1))[np.where(validity(first), to_numpy(first, np.int32), -1)]


def _fields(struct: pa.StructArray | None) -> dict[str, pa.Array]:
    return {} if struct is None else dict(zip(struct.type.names, struct.flatten(), strict=True))


def _have_equal_fields(first: pa.StructArray | None, second: pa.StructArray | None) -> bool:
    if first is None or second is None:
        return first is second
    pairs = zip(first.flatten(), second.flatten(), strict=True)
    return first.type == second.type and all(decoded(a).equals(decoded(b)) for a, b in pairs)


def _coalesced(own: pa.Array, mapped: pa.Array) -> pa.Array:
    """Another tool may have changed the type of either."""
    import pyarrow.compute as pc

    own, mapped = decoded(own), decoded(mapped)
    kind = own.type if own.type == mapped.type else pa.string()
    return pc.coalesce(own.cast(kind), mapped.cast(kind))


def _text(label: pa.Scalar) -> str:
    try:
        return str(label.as_py())
    except (ValueError, OverflowError, KeyError):  # a time that Python cannot hold, or an unknown zone
        return str(label.value)
