"""Left-looking supernodal LDLᵀ of a quasidefinite matrix, in memory that is allocated once.

Such a matrix can be factored in any order, and the sign of every pivot is known beforehand; with all signs
positive this is Cholesky's method. Each panel in turn is assembled, updated by the earlier panels that reach
it, and factored. A pivot that cancels to noise is replaced, so the factor may be that of a nearby matrix:
callers refine.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from mpdit._buffers cimport doubles, ints
from mpdit.solver.linalg._dense cimport Block, Pivots, factor_block, subtract_update
from mpdit.solver.linalg._panels cimport MAX_WIDTH, Panel, Panels, Update
from mpdit.solver.linalg._triangular cimport solve_lower, solve_upper

import numpy as np


cdef class SymmetricMatrix:
    """What a factor is computed from. It is never stored whole: it writes its columns into the panels."""

    cdef void add_column(self, int j, double* column, const int* place) noexcept nogil:
        """Add each entry `(i, j)` with `i ≥ j`, counted in pivots, to `column[place[i]]`."""


@cython.final
cdef class Factor:
    """`signs` holds +1 or −1 for each pivot."""

    def __init__(self, Panels panels, signs):
        if len(signs) != panels.size:
            raise ValueError("one sign per pivot is needed")
        cdef Py_ssize_t width = min(<int> MAX_WIDTH, panels.max_height)
        self.panels = panels
        self.storage = (
            np.empty(panels.entries),
            np.empty(panels.size),
            signs,
            np.empty(width * (width + panels.max_height)),
            np.empty(panels.size, np.int32),
            np.empty(panels.max_height, np.int32),
        )
        self.values, self.pivots = doubles(self.storage[0]), doubles(self.storage[1])
        self.signs, self.work = doubles(self.storage[2]), doubles(self.storage[3])
        self.place, self.update_place = ints(self.storage[4]), ints(self.storage[5])

    def compute(self, SymmetricMatrix matrix not None):
        """Factor `matrix`, whose pattern the panels were made for. Returns the number of pivots replaced."""
        cdef int s, replaced = 0
        with nogil:
            for s in range(self.panels.count):
                replaced += self.factor_panel(&self.panels.panel[s], matrix)
        return replaced

    cdef int factor_panel(self, const Panel* panel, SymmetricMatrix matrix) noexcept nogil:
        cdef Block block = Block(self.values + panel.first_value, panel.height, panel.height, panel.width)
        cdef const int* rows = self.panels.row + panel.first_row
        cdef double[MAX_WIDTH] magnitude
        cdef const Update* update
        cdef const Panel* source
        cdef Block reach
        cdef int i, j, u
        for i in range(panel.height):
            self.place[rows[i]] = i
        memset(block.value, 0, block.stride * block.columns * sizeof(double))
        for j in range(panel.width):
            matrix.add_column(panel.first + j, block.value + j * block.stride, self.place)
            magnitude[j] = fabs(block.value[j + j * block.stride])
        for u in range(panel.update_count):
            update = &self.panels.update[panel.first_update + u]
            source = &self.panels.panel[update.source]
            rows = self.panels.row + source.first_row + update.offset
            reach = Block(
                self.values + source.first_value + update.offset, source.height,
                source.height - update.offset, source.width
            )
            for i in range(reach.rows):
                self.update_place[i] = self.place[rows[i]]
            subtract_update(
                reach, self.pivots + source.first, update.count, block, self.update_place, magnitude,
                self.work
            )
        return factor_block(
            block, Pivots(self.pivots + panel.first, &magnitude[0], self.signs + panel.first), self.work
        )

    cdef void solve_in_place(self, double* x) noexcept nogil:
        cdef int k
        solve_lower(self.panels, self.values, x, self.work)
        for k in range(self.panels.size):
            x[k] /= self.pivots[k]
        solve_upper(self.panels, self.values, x, self.work)
