"""The limits of the strict check, which its Python and its kernels share."""

# No bound is violated by more than this in the user's units, plus the rounding of its row.
ABSOLUTE_LIMIT = 1e-6
# The share of the terms of a row, and of a reduced cost, that counts as rounding.
PRIMAL_ROUNDING, DUAL_ROUNDING = 1e-12, 1e-13
# Within the absolute limit a row may also miss by this share of its terms, as data from a text file make it.
SHORT_DIGITS = 1e-10
# Setting rounding to zero may move a value by this share of its natural size, and the objective by this share
# of its terms.
MAX_MOVE = 1e-9
# A stated reduced cost may be off by the first share of its terms, plus the second of its natural size.
STATED_ROUNDING, STATED_SHARE = 1e-11, 1e-7
# An error of this share of a cost, and of the objective, is no rounding, however large the prices are.
GROSS = 1e-3
# A strict optimum may have a gap beyond the limit, if it is below this share of the dual objective's terms.
GAP_ROUNDING = 1e-15
