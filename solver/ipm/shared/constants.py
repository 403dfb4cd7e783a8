"""The tuning constants of the interior-point methods.

Those that are marked as a paper's are taken from it. The others were chosen by experiment, for few iterations
and no failures, on the public problems and the built-in models. docs/reference/performance.md says which were
held out. After a change, run `make benchmark` and `make benchmark-verdicts`.

Values refer to the scaled standard form, unless a comment says "in the user's units". The constants of the
linear algebra do not depend on the method, and stand beside their code in `kkt/` and `linalg/`.
"""

# --- Mehrotra's starting point (start.py)

# Dependent rows need some regularisation, and the start does not need to be accurate.
START_REGULARISATION = 1e-8
# A start that is given counts for this share, and the method's own for the rest.
GUESS_WEIGHT = 0.99
# A bound is left out of the start's scale if its slack is over this many times the largest value, and is also
# at least this large in the user's units. The size is low, because a wrong guess only changes the start.
DISTANT_BOUND_RATIO, DISTANT_BOUND_SLACK = 1e3, 1e7
# Slacks start at least this fraction of the largest value from zero, and multipliers of the largest cost.
MIN_SHIFT = 1e-3
# They are shifted by this many times the root mean square of those that least squares leaves negative.
PRIMAL_SHIFT, DUAL_SHIFT = 2.5, 2
# Then they are shifted by this many times their weighted mean.
CENTRING_SHIFT = 0.5

# --- Recentring (recentring.py)

# A side is too small if its growth exceeds the first, and its pressure both the second and the third times
# that of the last iteration.
MAX_SIDE_GROWTH, MAX_PRESSURE, LASTING_PRESSURE = 1.12, 0.5, 0.95
# After MAX_SHORT_STEPS consecutive steps below SHORT_STEP, a pressure above STUCK_PRESSURE is enough.
MAX_SHORT_STEPS, SHORT_STEP, STUCK_PRESSURE = 2, 0.2, 0.3
# Such a side is shifted by the first times its weighted mean, and the other side by the second.
RECENTRING_SHIFT, PARTNER_SHIFT = 100, 1
# That happens only with a relative residual above the first, and at most this many times.
FAR_FROM_FEASIBLE, MAX_RECENTRINGS = 1e-3, 3

# --- Regularisation and accuracy of the directions (directions.py)

# The proximal term of a variable without a near bound, relative to the barrier term of a bound at zero.
PROXIMAL_WEIGHT = 1e-5
# If all values or all duals go to zero, their typical size stays at this fraction of its initial value, or of
# a 1 in the user's units if that is less.
MIN_TYPICAL_SIZE = 1e-2
# A direction's error may be this fraction of the point's residuals, or this fraction of its relative gap.
RESIDUAL_FRACTION, GAP_FRACTION = 0.2, 0.15
# The error that the gap allows is kept within these limits.
MIN_DIRECTION_ERROR, MAX_DIRECTION_ERROR = 1e-12, 1e-5
# A direction whose error is this many times its tolerance is inaccurate, or is not taken at all.
INACCURATE_ERROR, UNUSABLE_ERROR = 3, 100
# The primal regularisation is a floor under Θ⁻¹. These are its initial value, the least value to which it is
# raised, and the value beyond which it is not raised again.
MIN_FLOOR, MIN_RAISED_FLOOR, MAX_FLOOR = 1e-20, 1e-14, 1e-8
# It is multiplied by the first after an inaccurate direction, and otherwise divided by the second.
FLOOR_INCREASE, FLOOR_DECREASE = 100, 3

# --- hopdm: predictor and correctors

# The second-order correction is damped if the geometric mean of the predictor's steps is below this.
FULL_CORRECTION_STEP = 0.2
# It changes no target by more than this many times μ.
MAX_SECOND_ORDER = 200
# The centring parameter is σ = min((the predictor's μ / μ) ** CENTRING_POWER, MAX_CENTRING).
CENTRING_POWER, MAX_CENTRING = 5, 0.1
# This share of each target is σ times the bound's own product, and the rest is σ μ.
OWN_PRODUCT_SHARE = 0.15
# After short steps, a target keeps up to this share of what the last iteration's correctors added to it.
CARRIED_SHARE = 0.3
# A centrality corrector aims at steps of TRIAL_STEP_FACTOR * step + TRIAL_STEP_INCREMENT.
TRIAL_STEP_FACTOR, TRIAL_STEP_INCREMENT = 2.2, 0.38
# It expects products of σ μ there, plus this share of the part of μ that such steps leave.
REMAINING_SHARE = 0.7
# It moves them into this range of multiples of that, but lowers none by more than a share of the range's end.
MIN_PRODUCT_RATIO, MAX_PRODUCT_RATIO, MAX_LOWERING = 0.8, 9, 0.3
# Its primal part and its dual part each take the best of these eight weights; the first of equals.
CORRECTOR_WEIGHTS = 1, 0, 0.15, 0.35, 0.6, 1.6, 3, 6
# No centrality corrector is tried once both steps are this long.
SUFFICIENT_STEP = 0.9
# A corrector is kept if it multiplies the product of the steps by the first. Another follows at the second.
MIN_CORRECTOR_GAIN, MIN_GAIN_TO_CONTINUE = 1.01, 1.45
# The limit on an iteration's correctors grows from the first to the second with the factorisation's cost.
MIN_CORRECTORS, MAX_CORRECTORS = 2, 6

# --- hopdm: step lengths and residual damping

# The complementarity product of the bound that blocks a step should end at this fraction of the mean product.
BLOCKING_PRODUCT_RATIO = 0.07
# A step always goes between these fractions of the way to the boundary.
MIN_STEP_FRACTION, MAX_STEP_FRACTION = 0.9, 0.99999
# The ratio of the residuals to μ may fall to this fraction of its initial value.
MIN_RESIDUAL_RATIO = 3e-3
# A direction keeps at most this fraction of the residuals, so they fall even when μ does not.
MAX_KEPT_RESIDUAL = 0.5

# --- alpo

# The paper's (1.1): the centring parameter, and its factor while the dual objective is above the primal.
ALPO_CENTRING, ALPO_BOOST = 0.1, 20
# The dual objective must be higher by this fraction. Otherwise one that nears a constant primal objective
# from above would be boosted for ever.
ALPO_MIN_EXCESS = 1e-8
# The paper's (1.4): a step goes at most this fraction of the way to the boundary.
ALPO_STEP_FRACTION = 0.95

# --- quasicentral

# The paper's: the fraction τ of the way to a bound, the neighbourhood's width γ, and Armijo's constant.
QUASICENTRAL_TAU, QUASICENTRAL_GAMMA, SUFFICIENT_DECREASE = 0.99995, 0.5, 1e-4
MAX_BACKTRACKS = 40
# The next μ is this fraction of the proximity that was reached, but at least this fraction of the last μ.
QUASICENTRAL_SIGMA, MIN_MU_RATIO = 0.1, 1e-3
# A problem without an interior has no point that is both feasible and centred. So the residuals are aimed at
# this fraction of their initial ratio to μ, or at this fraction of the neighbourhood if that is less.
QUASICENTRAL_RESIDUAL_RATIO, NEIGHBOURHOOD_FRACTION = 0.1, 0.1

# --- The land-use start

# The paper's: the distance from the lower bound, in the user's units, without and with an upper bound.
LAND_USE_ONE_SIDED, LAND_USE_BOXED = 10, 0.5
# The paper's upper bounds are 0.75 or more. A narrower range is entered by the same fraction.
LAND_USE_MAX_FRACTION = LAND_USE_BOXED / 0.75

# --- Dropping inactive rows

# The paper's: a row is inactive if its slack is at least the first and its dual is below the second, both in
# the user's units.
MIN_INACTIVE_SLACK, MAX_INACTIVE_DUAL = 1, 1e-5
# Dropping costs a new symbolic analysis, so it must remove this fraction of the remaining nonzeros.
MIN_DROPPED_FRACTION = 0.1
# Rows whose slack has fallen below this fraction of its value when dropped are restored with violated ones.
NEARLY_VIOLATED = 0.1
# When rows are restored for this time, all are restored, and none is dropped again.
MAX_RESTORATIONS = 3

# --- Termination (monitor.py)

# An error makes progress when it falls below this fraction of its value at its last progress.
PROGRESS_RATIO = 0.8
# An attempt has stalled after this many iterations without progress. The second limit applies if its best
# point is acceptable, or if the form is solved and only the check on the user's problem has failed.
STALL_ITERATIONS, STALL_ITERATIONS_WITH_ANSWER = 40, 8
# The iterates have diverged from a point if an objective has moved by this fraction of the point's.
OBJECTIVE_DRIFT = 0.1
# The gap is relative to at most this many times the objective without its constant.
MAX_CONSTANT_FACTOR = 100.0
# A point whose errors are below this is near an optimum.
NEAR_OPTIMAL_ERROR = 1e-4
# An optimum is doubtful if a row is violated by this many times the error limit, however large its terms are.
DOUBTFUL_VIOLATION = 100
# This many further iterations may remove that violation.
MAX_DOUBTFUL_ITERATIONS = 3

# --- Detecting infeasibility and unboundedness (divergence.py)

# An objective has diverged once it is this many times the other one, or the two at the start.
DIVERGENCE_RATIO = 1e3
# At this smaller ratio the simplex method seeks a Farkas ray. Feasible Netlib problems stay below 10.
PROBE_RATIO = 30
# An iterate is tried as a ray if the costs, or the right-hand sides, explain under this fraction of it.
MAX_RAY_VIOLATION = 1e-3
# A projection costs about an iteration, which is as likely to help, so only every third trial has one.
PROJECTION_INTERVAL = 3
# The attempt ends once the iterates have grown by this factor and have failed as rays this many times.
MAX_GROWTH, MAX_RAY_TRIALS = 1e25, 6

# --- Work and threads (algorithm.py)

# Each thread adds synchronisation, so k threads are used only if an iteration has k² times this many flops.
THREAD_OVERHEAD = 2e6
# A smaller matrix stays in the cache, and gains nothing from a new order.
MIN_NONZEROS_TO_RENUMBER = 10_000
