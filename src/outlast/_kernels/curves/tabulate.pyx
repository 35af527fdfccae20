"""Fits a curve to a rising function L(u), in polynomial pieces of adaptive width.

L is the log-odds of a distribution, and u a coordinate (see axis.pyx). Each piece interpolates L at
its 17 Chebyshev-Lobatto nodes, and shares its first node with the piece before it. The widths are
controlled as the steps of an ODE solver are (Hairer, Norsett and Wanner, Solving Ordinary
Differential Equations I, section II.4), because each sample may cost a convolution.

    symbol    meaning
    u_i, L_i  a piece's nodes, from its near end to its far one, and the samples there
    s_i       max(1, |L_i|); a "relative" error is one on L, divided by this
    e_i       the error that the sampler reports for L_i, and otherwise 0
    h         the width of a piece
    E         the estimate of its interpolation error, from chebyshev.fit
    r         its error ratio

The acceptance test is r = E / min A_i <= 1, where node i is allowed the error

    A_i = s_i (tolerance / margin_i + extra) + rounding_i + 3 max(e_(i-1), e_i, e_(i+1)).

The margin covers the cases in which E is known to be too small. `extra` is 0 until the samples
prove to be noisy. Past max_log_odds the first term grows by the factor exp(s_i - max_log_odds).

The algorithm:

1. `find_start` brackets and bisects to a point near the median.
2. `advance` lays pieces from there down to L = -end_log_odds, and then up to +end_log_odds.
3. `next_piece` tries one width after another, and `try_piece` gives r for each.
   - With r <= 1 the piece is accepted, and the next width is about h r^(-1/14).
   - Otherwise the width shrinks to about h (0.3 / r)^(1/11), or to a kink that the caller named.
   - Where a much smaller width does not lower E, the samples are noisy, and `extra` rises.
   - Where floats allow no narrower piece, a straight line is accepted.
   - At a jump that the caller named, a piece ends and the next starts from a sample of its own.
   - Where L is no higher at the next jump or at the end of the axis, one constant piece will do.
4. `assemble` joins the two runs of pieces, and continues each in a straight ray.

Preconditions: L does not fall by more than its errors, the tolerance and the first step are
positive, and the kinks are sorted. L may be infinite or NaN outside an interval.

Accuracy: a piece's `error` is 0 if its estimated relative error is within twice the tolerance, and
is otherwise that estimate, so that nothing is given up silently. At a tolerance of 1e-12,
test_tabulate.py measures relative errors below 2e-11 across kinks and steps that nobody named.

The constants come in three kinds. Those of the acceptance test decide the accuracy. Those of the
step control only trade samples against pieces. Those for noise and jumps make the fit
end. A value is empirical unless its comment derives it.
"""

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, copysign, isfinite, isnan, pow
from libc.stdlib cimport free
from libc.string cimport memset

from outlast._kernels.common.runtime cimport resized
from outlast._kernels.common.vector cimport DEGREE, outlast_piece, piece_index, piece_slope
from outlast._kernels.common.vector cimport piece_value
from outlast._kernels.curves.axis cimport MAX_COORDINATE
from outlast._kernels.curves.chebyshev cimport NODES, fit, nodes
from outlast._kernels.curves.curve cimport Curve, allocate, is_constant


cdef class Sampler:
    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil:
        """The log-odds at u, and their absolute errors where those are known to be large."""
        with gil:
            raise NotImplementedError


cdef struct Point:
    double u, log_odds, error


cdef struct Samples:
    double[NODES] u, log_odds, errors


cdef struct Trial:
    outlast_piece piece
    Point far
    double width
    double relative_error  # E / min s_i; infinite if the samples could not be interpolated
    double error_ratio
    double usable_share  # of the width, from the near end; see `can_interpolate`


# The state of one run of pieces, down or up from the start.
cdef struct Stepper:
    Point edge  # where the next piece starts
    double direction  # -1 or 1
    double step  # the width to try next
    double extra_tolerance
    double rejected_width, rejected_error  # of the trial that `is_noise` compares others with
    Point limit  # the near side of the next jump, or else the end; sampled only if L may be level
    Py_ssize_t jump  # the index of that jump
    bint has_ended  # at an atom that is an end of the axis
    Trial *accepted
    Py_ssize_t count


# ---- Widths that floats can resolve ----

# In units of `min_width`. A piece up to UNRESOLVED is not split again. A run of pieces below NARROW
# is a sign of noise. The end of the usable samples is located to within END_RESOLUTION.
cdef double UNRESOLVED = 2, NARROW = 64, END_RESOLUTION = 1e4


cdef double min_width(double u) noexcept nogil:
    """The closest nodes are 1% of the width apart, so this keeps them on distinct floats. Near
    u = 0 the floats of u are far finer than those of the time exp(u), hence the lower bound."""
    return 256 * DBL_EPSILON * max(fabs(u), 0.01)


# ---- One trial piece, and its acceptance test ----

# The margins. Across a kink the Chebyshev terms fall slowly, and those of a soft kink hide below
# the smooth ones: E was seen to be 20 times too small.
cdef double KINK_MARGIN = 100
# Deep in a tail tolerance * s nears the accuracy promise, and the true error can be several times
# E. So the margin grows as s / MARGIN_ONSET, up to a cap. A final curve, which may wave with the
# count of failures, is misjudged more than a convolution power is.
cdef double MARGIN_ONSET = 8, FINAL_MARGIN = 10, POWER_MARGIN = 3
cdef double MIN_TOLERANCE = 5e-14  # a margin that asked for less would only chase rounding
# Interpolation at these nodes amplifies errors in the samples by their Lebesgue constant, 2.7.
cdef double AMPLIFICATION = 3
# The most relative error that the sampler's errors excuse in a curve that is not monotone. Without
# it they grow with each convolution, until a piece is accepted that slopes the wrong way.
cdef double MAX_EXCUSED = 1e-5
# A piece records a single error, so it ends where the sampler's relative error passes LARGE_ERROR
# and has grown by ERROR_GROWTH; but only after |L| has risen by MIN_RISE, or pieces would crowd
# against a step in that error.
cdef double LARGE_ERROR = 2e-11, ERROR_GROWTH = 50, MIN_RISE = 2
# Rounding is relative to the largest sample, so a piece whose far end lies beyond this multiple of
# end_log_odds, plus this offset, would be too coarse at its near end.
cdef double TOO_FAR_FACTOR = 3, TOO_FAR_OFFSET = 100
cdef double MIN_SHARE = 0.003  # to keep of a width whose second node, at 0.0096, is already bad
# A polynomial that does not rise gives way to a line. The line's ratio is capped, so that a retry
# is not much narrower: the next polynomial may well rise.
cdef double MAX_LINE_RATIO = 100


cdef inline double share_at(int node) noexcept nogil:
    return 0.5 * (1 + nodes()[node])


cdef bint can_interpolate(
    const FitOptions *options, double direction, const Samples *at, Trial *trial
) noexcept nogil:
    """Also sets the usable share: the part of the width whose samples are finite, do not pass
    end_log_odds by more than a node, and are about as accurate as the first."""
    cdef int i
    trial.usable_share = 1
    for i in range(1, NODES):
        if not isfinite(at.log_odds[i]):
            trial.usable_share = min(trial.usable_share, max(share_at(i - 1), MIN_SHARE))
            return False
        if direction * at.log_odds[i] > options.end_log_odds:
            trial.usable_share = min(trial.usable_share, share_at(i))
    if trial.width <= END_RESOLUTION * min_width(at.u[0]):
        return True
    if direction * at.log_odds[DEGREE] > TOO_FAR_FACTOR * options.end_log_odds + TOO_FAR_OFFSET:
        return False
    for i in range(1, NODES):
        if fabs(at.log_odds[0]) + MIN_RISE < fabs(at.log_odds[i]) <= options.max_log_odds:
            if at.errors[i] > max(LARGE_ERROR * fabs(at.log_odds[i]), ERROR_GROWTH * at.errors[0]):
                trial.usable_share = max(share_at(i - 1), MIN_SHARE)
                return False
    return True


cdef bint spans_kink(const FitOptions *options, double near, double far) noexcept nogil:
    cdef double low = min(near, far) + min_width(near), high = max(near, far) - min_width(far)
    for i in range(options.kink_count):
        if low < options.kinks[i] < high:
            return True
    return False


cdef double least_allowed_error(
    const FitOptions *options, double extra_tolerance, const Samples *at, double *inherited
) noexcept nogil:
    """min A_i. `inherited` is raised to the largest relative error of the samples themselves."""
    cdef double least_margin = KINK_MARGIN if spans_kink(options, at.u[0], at.u[DEGREE]) else 1.0
    cdef double tail_margin = FINAL_MARGIN if options.monotone else POWER_MARGIN
    cdef double width = fabs(at.u[DEGREE] - at.u[0]), least = INFINITY
    cdef const double *x = nodes()
    cdef int i, before, after
    for i in range(NODES):
        before, after, size = max(i - 1, 0), min(i + 1, DEGREE), max(1.0, fabs(at.log_odds[i]))
        slope = 2 * fabs(at.log_odds[after] - at.log_odds[before]) / (
            width * (x[after] - x[before])
        )
        # That of L itself, and those of the time and of u, which the slope carries into L.
        rounding = DBL_EPSILON * (2 * size + slope * (1 + fabs(at.u[i])))
        excused = AMPLIFICATION * max(at.errors[before], at.errors[i], at.errors[after])
        if not options.monotone:
            excused = 0 if options.is_strict else min(excused, MAX_EXCUSED * size)
        tolerance = options.tolerance / max(least_margin, min(size / MARGIN_ONSET, tail_margin))
        tolerance = max(tolerance, min(options.tolerance, MIN_TOLERANCE)) + extra_tolerance
        allowed = allowed_error(tolerance, options.max_log_odds, size) + rounding + excused
        least = min(least, allowed)
        if size <= options.max_log_odds:
            inherited[0] = max(inherited[0], (rounding + at.errors[i]) / size)
    return least


cdef bint rises(const outlast_piece *piece) noexcept nogil:
    """Judged at even steps, about two for each coefficient."""
    cdef int i
    for i in range(-DEGREE, DEGREE + 1):
        if piece_slope(piece, piece.center + i / (DEGREE * piece.inverse_radius)) <= 0:
            return False
    return True


cdef void make_line(outlast_piece *piece, double first, double last) noexcept nogil:
    memset(piece.coefficients, 0, sizeof(piece.coefficients))
    piece.coefficients[0], piece.coefficients[1] = 0.5 * (first + last), 0.5 * (last - first)


cdef double error_of_line(const double *log_odds) noexcept nogil:
    cdef double worst = 0, rise = log_odds[DEGREE] - log_odds[0]
    cdef int i
    for i in range(NODES):
        worst = max(worst, fabs(log_odds[i] - log_odds[0] - rise * share_at(i)))
    return worst


cdef int try_piece(
    Sampler sampler, const FitOptions *options, const Stepper *stepper, double far, Trial *trial
) except -1 nogil:
    """Sample the function from the stepper's edge to `far`, interpolate it, and find r."""
    cdef Samples at
    cdef double near = stepper.edge.u, least_size = INFINITY, inherited = 0
    cdef int i
    if fabs(far - near) < 1e-3 * fabs(near):
        far = (near + far) - near  # makes the centre exact, so that narrow pieces meet
    for i in range(1, DEGREE):
        at.u[i] = 0.5 * (near + far) + 0.5 * (far - near) * nodes()[i]
    at.u[0], at.u[DEGREE] = near, far
    at.log_odds[0], at.errors[0] = stepper.edge.log_odds, stepper.edge.error
    sampler.sample(&at.u[1], DEGREE, &at.log_odds[1], &at.errors[1])
    trial.width, trial.relative_error, trial.error_ratio = fabs(far - near), INFINITY, INFINITY
    if not can_interpolate(options, stepper.direction, &at, trial):
        return 0
    if stepper.direction * (at.log_odds[DEGREE] - at.log_odds[0]) < 0:
        at.log_odds[DEGREE] = at.log_odds[0]  # inversion needs sorted values at the edges
    trial.far = Point(far, at.log_odds[DEGREE], at.errors[DEGREE])

    cdef double estimate = fit(at.log_odds, near, far, &trial.piece)
    cdef double allowed = least_allowed_error(options, stepper.extra_tolerance, &at, &inherited)
    trial.error_ratio = estimate / allowed
    if options.monotone and estimate <= allowed and not rises(&trial.piece):
        make_line(&trial.piece, at.log_odds[0], at.log_odds[DEGREE])
        estimate = error_of_line(at.log_odds)
        trial.error_ratio = min(estimate / allowed, MAX_LINE_RATIO)
    for i in range(NODES):
        least_size = min(least_size, max(1.0, fabs(at.log_odds[i])))
    trial.relative_error = estimate / least_size
    cdef double error = max(trial.relative_error, inherited)
    if least_size <= options.max_log_odds and error > 2 * options.tolerance:
        trial.piece.error = error
    return 0


# ---- The step control ----

# E goes as h^17 only in the limit of small h; these lower orders fit the widths that occur.
cdef double GROWTH_ORDER = 14, SHRINK_ORDER = 11
cdef double TARGET_RATIO = 0.3  # a retry aims at this r, since a second rejection costs 16 samples
cdef double MIN_SHRINK = 0.25, MAX_SHRINK = 0.8  # the bounds on a retry's width over the last
cdef double MIN_GROWTH = 1.15, MAX_GROWTH = 4  # and on the next piece's
# On noise r says nothing of the width, and growth must outweigh the rejections that come by chance.
cdef double NOISY_GROWTH = 3
# The safety factors on the next width took the fewest samples over 15 varied systems. They can
# pass 1 because L gets straighter outwards: it bends most on leaving |L| < MIDDLE, and below
# LOWER_TAIL the cdf is close to a power of the time, for which L is a line.
cdef double SAFETY = 1.1, MIDDLE_SAFETY = 0.95, LOWER_TAIL_SAFETY = 2
cdef double MIDDLE = 3.5, LOWER_TAIL = -12
# On a smooth function a retry lands near TARGET_RATIO. One below this has left a kink behind.
cdef double KINK_RATIO = 1e-3
# The last piece aims this far past end_log_odds, and may be this many times the planned width.
# Both spare a further, short piece.
cdef double OVERSHOOT = 6, MAX_STRETCH = 1.3

# Noise is an error that stays within these factors while the width falls...
cdef double NOISE_FALL = 4, NOISE_RISE = 30
# ...by SMALL_NOISE_SHRINK, if it is below SMALL_NOISE. To accept a larger one takes more evidence,
# and one above LARGE_NOISE is always treated as a feature of the function.
cdef double SMALL_NOISE = 1e-7, SMALL_NOISE_SHRINK = 1e-3
cdef double LARGE_NOISE = 1e-3, LARGE_NOISE_SHRINK = 1e-6
# The extra tolerance is NOISE_MARGIN times the noise, and at least doubles if that was too little.
# It falls by the same margin after a piece that needed less than 1 / QUIET of it.
cdef double NOISE_MARGIN = 3, QUIET = 30
# Two fallbacks make every run end. So many narrow pieces in a row are noise that `is_noise` missed,
# and get this wider margin. Past MANY_PIECES the tolerance grows by RELAXATION with each piece.
cdef double MAX_NARROW_PIECES = 32, NARROW_MARGIN = 10, MANY_PIECES = 1500, RELAXATION = 1.02
cdef double PIECES_PER_JUMP = 30  # are allowed besides, for an infinite density just after it


cdef double shrink_factor(const Trial *rejected) noexcept nogil:
    cdef double share = rejected.usable_share
    if share == 1 or (share > MAX_SHRINK and rejected.relative_error < INFINITY):
        share = pow(TARGET_RATIO / rejected.error_ratio, 1 / SHRINK_ORDER)
        return max(MIN_SHRINK, min(MAX_SHRINK, share))
    return share


cdef double growth_factor(const Trial *accepted, bint is_retry, bint is_noisy) noexcept nogil:
    cdef double safety = SAFETY, ratio = max(accepted.error_ratio, 1e-9)  # r may be 0
    if fabs(accepted.far.log_odds) < MIDDLE:
        safety = MIDDLE_SAFETY
    elif accepted.far.log_odds < LOWER_TAIL and ratio < TARGET_RATIO and not is_retry:
        safety = LOWER_TAIL_SAFETY
    cdef double least = NOISY_GROWTH if is_noisy else MIN_GROWTH
    return max(least, min(MAX_GROWTH, safety * pow(ratio, -1 / GROWTH_ORDER)))


cdef double snap_to_kink(
    const FitOptions *options, double near, double wanted, double far
) noexcept nogil:
    """The last kink up to `wanted`, else the first before `far`, else `wanted` itself."""
    cdef double direction = copysign(1.0, far - near), choice = wanted, kink
    cdef bint found = False
    cdef Py_ssize_t i
    for i in range(options.kink_count):
        kink = options.kinks[i if direction > 0 else options.kink_count - 1 - i]
        if direction * (kink - near) <= min_width(near):
            continue
        if direction * (far - kink) <= 0 or (found and direction * (kink - wanted) > 0):
            break
        choice, found = kink, True
    return choice


cdef bint is_noise(Stepper *stepper, const Trial *rejected) noexcept nogil:
    """Near a kink far narrower pieces fit better; on noise they do not."""
    cdef double error = rejected.relative_error, earlier = stepper.rejected_error
    cdef bint is_steady = earlier / NOISE_FALL < error < earlier * NOISE_RISE
    if rejected.width > stepper.rejected_width or not is_steady:
        stepper.rejected_width, stepper.rejected_error = rejected.width, error
        return False
    if error < SMALL_NOISE:
        return rejected.width < SMALL_NOISE_SHRINK * stepper.rejected_width
    return error < LARGE_NOISE and rejected.width < LARGE_NOISE_SHRINK * stepper.rejected_width


cdef int accept_unresolved(
    Sampler sampler, const FitOptions *options, Stepper *stepper, Trial *trial
) except -1 nogil:
    """Make a line, with its error recorded, of a piece that is too narrow to split. It stops at a
    kink, so that what cannot be resolved lies on one side of that."""
    cdef double near = stepper.edge.u
    cdef Trial shorter
    for i in range(options.kink_count):
        if min(near, trial.far.u) < options.kinks[i] < max(near, trial.far.u):
            try_piece(sampler, options, stepper, options.kinks[i], &shorter)
            if shorter.relative_error < INFINITY and shorter.width > 0:
                trial[0] = shorter
    stepper.step = MAX_GROWTH * max(trial.width, min_width(near))
    trial.piece.error = max(trial.piece.error, trial.relative_error)
    make_line(&trial.piece, stepper.edge.log_odds, trial.far.log_odds)
    return 1


cdef int next_piece(
    Sampler sampler, const FitOptions *options, Stepper *stepper, Trial *trial
) except -1 nogil:
    """Find the piece that starts at the edge, and the next step. Returns 0 if there is none,
    because the function is not finite beyond the edge."""
    cdef double near = stepper.edge.u, direction = stepper.direction, limit = stepper.limit.u
    cdef double far = near + direction * max(stepper.step, min_width(near)), wanted
    if direction * (far - limit) > 0:
        far = limit
    cdef double first_width = fabs(far - near), rejected_far = far
    cdef bint is_retry = False  # after a rejection for its error, and not for unusable samples
    cdef bint ends_at_kink = False
    cdef Trial longer
    while True:
        try_piece(sampler, options, stepper, far, trial)
        if trial.error_ratio <= 1:
            break
        if trial.relative_error == INFINITY:
            if trial.width <= END_RESOLUTION * min_width(near):
                return 0
        elif trial.width <= max(UNRESOLVED * min_width(near), options.resolution):
            return accept_unresolved(sampler, options, stepper, trial)
        elif is_noise(stepper, trial):
            # Allow for the noise, and go back to the width at which it first showed.
            stepper.extra_tolerance = max(
                NOISE_MARGIN * trial.relative_error, 2 * stepper.extra_tolerance
            )
            far = near + direction * min(stepper.rejected_width, fabs(limit - near))
            stepper.rejected_width, is_retry = 0, False
            continue
        is_retry, rejected_far = trial.usable_share == 1, far
        wanted = near + (far - near) * shrink_factor(trial)
        far = snap_to_kink(options, near, wanted, far)
        ends_at_kink = far != wanted

    if ends_at_kink:
        stepper.step = first_width  # the kink was at fault, and not the width
    elif is_retry and trial.error_ratio < KINK_RATIO:
        # A kink that nobody named lies between the accepted end and the rejected one. Bisect for
        # it, or many ever shorter pieces would creep up to it.
        while trial.error_ratio < KINK_RATIO and fabs(rejected_far - trial.far.u) > min_width(far):
            far = 0.5 * (trial.far.u + rejected_far)
            try_piece(sampler, options, stepper, far, &longer)
            if longer.error_ratio <= 1:
                trial[0] = longer
            else:
                rejected_far = far
        stepper.step = trial.width
    else:
        stepper.step = trial.width * growth_factor(
            trial, is_retry, stepper.extra_tolerance > options.tolerance
        )
    if trial.relative_error < stepper.extra_tolerance / QUIET:
        stepper.extra_tolerance /= NOISE_MARGIN
    return 1


cdef double slope_at_edge(const Stepper *stepper) noexcept nogil:
    return piece_slope(&stepper.accepted[stepper.count - 1].piece, stepper.edge.u)


cdef bint is_finished(const FitOptions *options, const Stepper *stepper) noexcept nogil:
    return (
        stepper.has_ended
        or stepper.direction * stepper.edge.log_odds >= options.end_log_odds
        or stepper.direction * stepper.edge.u >= MAX_COORDINATE
        or (stepper.direction > 0 and stepper.edge.u >= options.horizon - min_width(stepper.edge.u))
    )


# ---- Jumps, and level stretches ----

cdef double LEVEL_SHARE = 0.5  # of the allowed error, by which L may rise over a constant piece
# Past an atom the cdf may rise as the power p of the distance. The first sample is then too high by
# its slope times that distance over p, and this covers p down to 0.05.
cdef double SINGULAR_GAIN = 20


cdef const Jump *next_jump(const FitOptions *options, const Stepper *stepper) noexcept nogil:
    if 0 <= stepper.jump < options.jump_count:
        if stepper.direction < 0 or options.jumps[stepper.jump].below < options.horizon:
            return &options.jumps[stepper.jump]
    return NULL


cdef int find_limit(Sampler sampler, const FitOptions *options, Stepper *stepper) except -1 nogil:
    cdef const Jump *jump = next_jump(options, stepper)
    cdef Point *limit = &stepper.limit
    if stepper.direction > 0:
        limit.u = jump.below if jump else min(<double>MAX_COORDINATE, options.horizon)
    else:
        limit.u = jump.above if jump else -MAX_COORDINATE
    if options.may_be_level:
        sampler.sample(&limit.u, 1, &limit.log_odds, &limit.error)
    return 0


cdef bint is_level(const FitOptions *options, const Stepper *stepper, Trial *trial) noexcept nogil:
    """Whether L is constant from the edge to the limit. If so, the trial is that piece."""
    cdef Point edge = stepper.edge, limit = stepper.limit
    cdef double size = max(1.0, fabs(edge.log_odds)), rise = fabs(limit.log_odds - edge.log_odds)
    cdef double width = fabs(limit.u - edge.u), error = max(edge.error, limit.error) / size
    cdef double allowed = allowed_error(options.tolerance, options.max_log_odds, size)
    if not rise <= LEVEL_SHARE * min(allowed, 1.0):
        if width > min_width(edge.u):
            return False
        error += min(1.0, rise / size)
    memset(trial, 0, sizeof(Trial))
    trial.far, trial.width = Point(limit.u, edge.log_odds, edge.error), max(width, stepper.step)
    trial.piece.center, trial.piece.inverse_radius = edge.u, stepper.direction
    trial.piece.coefficients[0] = edge.log_odds
    trial.piece.error = error if error > 2 * options.tolerance else 0
    return True


cdef void end_where_level(
    const FitOptions *options, const Stepper *stepper, Trial *trial
) noexcept nogil:
    """Cut a piece short where it reaches the limit, past which rounding could make it fall."""
    cdef double near = stepper.edge.u, width = trial.far.u - near
    cdef double allowed = LEVEL_SHARE * options.tolerance * max(1.0, fabs(stepper.limit.log_odds))
    cdef int i
    for i in range(1, DEGREE):
        value = piece_value(&trial.piece, near + width * share_at(i))
        if fabs(value - stepper.limit.log_odds) <= allowed < INFINITY:
            trial.far.u, trial.far.log_odds = near + width * share_at(i), value
            return


cdef int cross_jump(
    Sampler sampler, const FitOptions *options, const Jump *jump, Stepper *stepper
) except -1 nogil:
    cdef Point *edge = &stepper.edge
    if not isfinite(jump.at):
        stepper.has_ended = True
        return 0
    stepper.accepted[stepper.count - 1].far.u = jump.at
    edge.u = jump.above if stepper.direction > 0 else jump.below
    sampler.sample(&edge.u, 1, &edge.log_odds, &edge.error)
    if not isfinite(edge.log_odds):
        edge.log_odds = stepper.direction * 2 * options.end_log_odds
    stepper.jump += <int>stepper.direction
    stepper.step = max(stepper.step, options.step)
    return find_limit(sampler, options, stepper)


cdef void record_errors_past_jumps(const FitOptions *options, outlast_curve *out) noexcept nogil:
    cdef const Jump *jump
    cdef outlast_piece *piece
    for i in range(options.jump_count):
        jump = &options.jumps[i]
        if not jump.above < options.horizon:
            break
        piece = &out.pieces[piece_index(out, jump.above + min_width(jump.above) / 2)]
        error = SINGULAR_GAIN * piece_slope(piece, jump.above) * min(jump.above - jump.at, 1.0)
        error /= max(1.0, fabs(piece.coefficients[0]))
        if error > 2 * options.tolerance:
            piece.error = max(piece.error, error)
            if jump.at == -INFINITY:
                out.pieces[0].error = piece.error


cdef int advance(Sampler sampler, const FitOptions *options, Stepper *stepper) except -1 nogil:
    """Lay pieces in one direction, to the end."""
    cdef Trial trial
    cdef Py_ssize_t capacity = 0, narrow_count = 0
    cdef double many = MANY_PIECES + PIECES_PER_JUMP * options.jump_count
    cdef const Jump *jump
    find_limit(sampler, options, stepper)
    while not is_finished(options, stepper):
        if not (options.may_be_level and is_level(options, stepper, &trial)):
            if not next_piece(sampler, options, stepper, &trial):
                break
            if options.may_be_level and options.monotone:
                end_where_level(options, stepper, &trial)
        if stepper.count == capacity:
            capacity += 32 + capacity // 2
            stepper.accepted = <Trial *>resized(stepper.accepted, capacity * sizeof(Trial))
        stepper.accepted[stepper.count], stepper.edge = trial, trial.far
        stepper.count += 1
        rise_left = options.end_log_odds + OVERSHOOT - stepper.direction * trial.far.log_odds
        if slope_at_edge(stepper) * stepper.step * MAX_STRETCH > rise_left:
            stepper.step = rise_left / slope_at_edge(stepper)

        narrow_count = narrow_count + 1 if trial.width < NARROW * min_width(trial.far.u) else 0
        if narrow_count > MAX_NARROW_PIECES and trial.relative_error < SMALL_NOISE:
            fallback = NARROW_MARGIN * trial.relative_error
            stepper.extra_tolerance = max(stepper.extra_tolerance, fallback)
        if stepper.count > many:
            fallback = options.tolerance * pow(RELAXATION, stepper.count - many)
            stepper.extra_tolerance = max(stepper.extra_tolerance, fallback)

        jump = next_jump(options, stepper)
        if jump != NULL and stepper.direction * (stepper.limit.u - stepper.edge.u) <= 0:
            cross_jump(sampler, options, jump, stepper)
    return 0


# ---- The start, and the whole curve ----

cdef double NEAR_MEDIAN = 3  # the |L| that will do for a start; a closer one is not worth a sample
cdef double MIN_GAIN = 1e-3  # in |L|; keeps the start from drifting where L is nearly constant
cdef int MAX_PROBES = 200  # a guard: doubling and then halving over all coordinates takes fewer
# The run upwards starts with the first width of the run downwards, but with no less than this share
# of the caller's guess, since a kink may have cut that piece short.
cdef double MIN_FIRST_STEP = 1.0 / 16


cdef int find_start(Sampler sampler, const FitOptions *options, Point *best) except -1 nogil:
    """Improve on `best` until it is near the median, or as near as the function gets. If that is
    finite nowhere, this returns 0, with a point past end_log_odds for the rays to go through."""
    cdef double low = -INFINITY, high = INFINITY, stride = options.step
    cdef double top = min(options.horizon, <double>MAX_COORDINATE)
    cdef Point probe = Point(min(options.start, top), 0, 0)
    for _ in range(MAX_PROBES):
        sampler.sample(&probe.u, 1, &probe.log_odds, &probe.error)
        if fabs(probe.log_odds) < fabs(best.log_odds) - MIN_GAIN:
            best[0] = probe
        if fabs(probe.log_odds) < NEAR_MEDIAN or isnan(probe.log_odds):
            break
        low, high = (probe.u, high) if probe.log_odds < 0 else (low, probe.u)
        if low >= top or high <= -MAX_COORDINATE or high - low < min_width(probe.u):
            break
        if isfinite(high - low):
            probe.u = 0.5 * (low + high)
        else:
            probe.u = min(top, probe.u - copysign(stride, probe.log_odds))
            probe.u = max(probe.u, -<double>MAX_COORDINATE)
            stride *= 2
    if isfinite(best.log_odds):
        return 1
    best[0] = Point(probe.u, copysign(2 * options.end_log_odds, probe.log_odds), 0)
    return 0


cdef Py_ssize_t clear_of_jumps(
    Sampler sampler, const FitOptions *options, Point *start
) except -1 nogil:
    """Move the start out of a jump's rounding. Returns the number of jumps below it."""
    cdef Py_ssize_t i = 0
    cdef bint is_inner
    while i < options.jump_count and options.jumps[i].above <= start.u:
        i += 1
    if i < options.jump_count and options.jumps[i].below < start.u:
        is_inner = options.jumps[i].at < INFINITY
        start.u = options.jumps[i].above if is_inner else options.jumps[i].below
        sampler.sample(&start.u, 1, &start.log_odds, &start.error)
        i += is_inner
    return i


cdef void assemble(
    const FitOptions *options, const Stepper *run, Py_ssize_t start, outlast_curve *out
) noexcept nogil:
    """Copy a run's pieces outwards from the edge with the index `start`, and add its ray."""
    cdef int direction = <int>run.direction, power
    cdef outlast_piece *piece = &out.pieces[start if direction > 0 else start - 1]
    cdef Py_ssize_t i, edge = start + direction
    for i in range(run.count):
        piece[0] = run.accepted[i].piece
        out.edges[edge], out.log_odds[edge] = run.accepted[i].far.u, run.accepted[i].far.log_odds
        # A piece was fitted from near to far, and is stored from left to right.
        piece.inverse_radius *= direction
        for power in range(1, NODES, 2):
            piece.coefficients[power] *= direction
        piece, edge = piece + direction, edge + direction
    out.edges[edge] = out.log_odds[edge] = direction * INFINITY
    memset(piece, 0, sizeof(outlast_piece))
    piece.center, piece.inverse_radius, piece.coefficients[0] = run.edge.u, 1, run.edge.log_odds
    piece.coefficients[1] = max(slope_at_edge(run), 1e-300) if run.count else 1.0  # invertible
    if run.has_ended:
        piece.coefficients[1] = 1e-300
    elif run.count and is_constant(piece) and direction * run.edge.log_odds >= options.end_log_odds:
        piece.coefficients[1] = 1  # a jump took it past the end, and it must not stay there
    if direction * run.edge.log_odds < options.max_log_odds and not is_finished(options, run):
        piece.error = 1  # the function gave out early, so the ray is a guess


cdef int fit_curve(Sampler sampler, const FitOptions *options, outlast_curve *out) except -1 nogil:
    cdef Point start = Point(0, INFINITY, 0)
    cdef bint found = find_start(sampler, options, &start)
    cdef Py_ssize_t jump = clear_of_jumps(sampler, options, &start) if found else 0
    cdef Stepper down = Stepper(start, -1, options.step, 0, 0, 0, start, jump - 1, False, NULL, 0)
    cdef Stepper up = Stepper(start, 1, options.step, 0, 0, 0, start, jump, False, NULL, 0)
    try:
        if found:
            advance(sampler, options, &down)
            if down.count and not is_constant(&down.accepted[0].piece):
                up.step = max(down.accepted[0].width, MIN_FIRST_STEP * options.step)
            advance(sampler, options, &up)
        allocate(out, down.count + up.count + 2)
        out.edges[down.count + 1], out.log_odds[down.count + 1] = start.u, start.log_odds
        assemble(options, &down, down.count + 1, out)
        assemble(options, &up, down.count + 1, out)
        record_errors_past_jumps(options, out)
    finally:
        free(down.accepted)
        free(up.accepted)
    return 0


def tabulate(
    Sampler sampler,
    *,
    double tolerance,
    double max_log_odds,
    const double[::1] kinks,
    double start=0,
    double step=1,
    double horizon=INFINITY,
    bint monotone=False,
    bint may_be_level=False,
    const double[:, ::1] jumps=None,
):
    """`fit_curve` for Python. The keywords are fields of `FitOptions`, with one for both limits."""
    cdef FitOptions options = FitOptions(
        tolerance, max_log_odds, max_log_odds, start, step, horizon, &kinks[0], len(kinks),
        monotone, may_be_level, False, 0, NULL, 0,
    )
    if jumps is not None and jumps.shape[0]:
        options.jumps, options.jump_count = <const Jump *>&jumps[0, 0], jumps.shape[0]
        options.may_be_level = True
    cdef Curve curve = Curve()
    with nogil:
        fit_curve(sampler, &options, &curve.data)
    return curve
