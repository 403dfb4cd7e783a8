"""Applies the presolve rules to a program, and undoes them for its points and rays (postsolve).

    minimise  cost·x + constant   subject to   row_lower ≤ A x ≤ row_upper,   lower ≤ x ≤ upper

The row duals y and the reduced costs z satisfy `Aᵀy + z = cost`. A positive dual belongs to a lower bound,
and a negative one to an upper bound. The program must have no crossed bounds and no zero entries.

The data structures are in `workspace/`, the rules are in `rules/`, and their order is in `schedule.pxi`. They
are compiled as one module, so that the small steps are inlined. Runs share no state, and nothing depends on
the clock.
"""

cimport cython
from libc.limits cimport INT_MAX, UINT_MAX
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from mpdit.base._buffers cimport doubles, flags, ints

import numpy as np

from mpdit.solver.presolve.program import Program

cdef enum:
    NEGLIGIBLE_ENTRIES, EMPTY_ROWS, SINGLETON_ROWS, REDUNDANT_ROWS, FORCING_ROWS, IMPLIED_ROWS, TIGHT_ROWS
    PARALLEL_ROWS, DOUBLETON_EQUATIONS, FIXED_COLUMNS, EMPTY_COLUMNS, DUAL_FIXING, DOMINATED_COLUMNS
    SLACK_COLUMNS, FREE_SINGLETONS, FREE_COLUMNS, PARALLEL_COLUMNS, IMPLIED_BOUNDS, SIMILAR_ROWS
    RULE_COUNT

RULES = (
    "negligible entries", "empty rows", "singleton rows", "redundant rows", "forcing rows", "implied rows",
    "tight rows", "parallel rows", "doubleton equations", "fixed columns", "empty columns",
    "dual fixing", "dominated columns", "slack columns", "free singletons", "free columns",
    "parallel columns", "implied bounds", "similar rows",
)
# These rules change no coefficient and no cost, and conclude nothing from bounds that were themselves
# derived.
CAUTIOUS_RULES = frozenset({
    "empty rows", "singleton rows", "redundant rows", "forcing rows", "parallel rows", "fixed columns",
    "empty columns", "dual fixing",
})

include "workspace/arena.pxi"
include "workspace/tolerances.pxi"
include "workspace/activity.pxi"
include "workspace/workspace.pxi"
include "workspace/postsolve_stack.pxi"
include "workspace/work_limit.pxi"
include "workspace/infeasibility_candidate.pxi"
include "workspace/edits.pxi"
include "workspace/loading.pxi"
include "workspace/parallel_lines.pxi"
include "workspace/minhash.pxi"
include "workspace/propagation.pxi"
include "rules/negligible_entries.pxi"
include "rules/fixed_columns.pxi"
include "rules/redundant_rows.pxi"
include "rules/singleton_rows.pxi"
include "rules/forcing_rows.pxi"
include "rules/slack_columns.pxi"
include "rules/dual_fixing.pxi"
include "rules/free_columns.pxi"
include "rules/doubleton_equations.pxi"
include "rules/parallel_rows.pxi"
include "rules/parallel_columns.pxi"
include "rules/dominated_columns.pxi"
include "rules/implied_bounds.pxi"
include "rules/similar_rows.pxi"
include "schedule.pxi"


@cython.final
cdef class Reduction:
    """`program` is the reduced program, and `counts` says how often each rule was applied."""

    cdef readonly object program
    cdef readonly dict counts
    cdef readonly object candidate_claim
    cdef readonly object kept_rows, kept_columns
    cdef object original
    cdef list stack_blocks
    cdef PostsolveStack stack
    cdef int width  # the original columns, and those that rules have added

    def __init__(self, program, rules=RULES, *, cautious=False, poll=None):
        cdef Workspace w
        cdef Arrays given = arrays_of(program)
        cdef int rule
        memset(&w, 0, sizeof(Workspace))
        w.m, w.n = program.shape
        w.max_columns = max_columns(w.m, w.n, given.starts[w.n])
        w.constant, w.stack = program.constant, &self.stack
        if cautious:
            rules = CAUTIOUS_RULES.intersection(rules)
        for rule in range(RULE_COUNT):
            w.enabled[rule] = rules is RULES or RULES[rule] in rules
        set_work_limit(&w, given.starts[w.n], poll)
        blocks, self.stack_blocks = [], []
        w.arena = new_arena(blocks, workspace_bytes(w.m, w.max_columns, given.starts[w.n]))
        self.stack.arena = new_arena(self.stack_blocks, w.arena.block_size // 16 + 4096)
        with nogil:
            load(&w, &given)
            w.arena.block_size //= 8
            reduce(&w)
        self.counts = {}
        for rule in range(RULE_COUNT):
            if w.applied[rule]:
                self.counts[RULES[rule]] = w.applied[rule]
        self.original, self.width = program, w.n
        self.candidate_claim = (None, "unbounded", "infeasible")[self.stack.candidate.kind]
        self.extract_program(&w)

    cdef extract_program(self, Workspace* w):
        cdef int m = w.rows_left, n = w.columns_left
        if w.nonzeros > INT_MAX:
            raise MemoryError("the reduced problem has more entries than 32-bit indices can count")
        self.kept_rows, self.kept_columns = np.empty(m, np.int32), np.empty(n, np.int32)
        self.program = Program(
            np.empty(n + 1, np.int32), np.empty(w.nonzeros, np.int32), np.empty(w.nonzeros),
            np.empty(n), w.constant, np.empty(m), np.empty(m), np.empty(n), np.empty(n),
        )
        cdef Arrays left = arrays_of(self.program)
        cdef int* kept_rows = ints(self.kept_rows)
        cdef int* kept_columns = ints(self.kept_columns)
        with nogil:
            unload(w, &left, kept_rows, kept_columns)

    def forward(self, x, y, z):
        """The part of a point that presolve has kept. A column that it has added gets zeros."""
        added = np.zeros(self.width - len(x))
        x, z = np.append(x, added), np.append(z, added)
        return x[self.kept_columns], y[self.kept_rows], z[self.kept_columns]

    def undo(self, x, y, z):
        """The values, duals and reduced costs of the original program, from those of the reduced one."""
        return self.restore(x, y, z, False)

    def undo_farkas_ray(self, y):
        """Multipliers that prove the original infeasible, from those that prove the reduced program so."""
        return self.restore(0.0, y, -self.program.column_sums(y), True)[1]

    def undo_improving_ray(self, x):
        """An improving ray of the original program, from one of the reduced program."""
        return self.restore(x, 0.0, 0.0, True)[0]

    def candidate_ray(self):
        """The unchecked candidate ray of the original program, or None if presolve found none."""
        if self.candidate_claim is None:
            return None
        m, n = self.original.shape
        x, y, z = np.zeros(self.width), np.zeros(m), np.zeros(self.width)
        cdef Point point = Point(doubles(x), doubles(y), doubles(z), True)
        with nogil:
            postsolve_candidate(&self.stack.candidate, &point)
        return y if self.stack.candidate.kind == INFEASIBLE else x[:n]

    cdef tuple restore(self, kept_x, kept_y, kept_z, bint is_ray):
        m, n = self.original.shape
        x, y, z = np.zeros(self.width), np.zeros(m), np.zeros(self.width)
        x.put(self.kept_columns, kept_x)
        y.put(self.kept_rows, kept_y)
        z.put(self.kept_columns, kept_z)
        cdef Point point = Point(doubles(x), doubles(y), doubles(z), is_ray)
        with nogil:
            postsolve(self.stack.last, &point)
        return x[:n], y, z[:n]
