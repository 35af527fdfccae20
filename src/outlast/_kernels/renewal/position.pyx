"""The log-odds of j or more failures by the time t, at one position whose units are replaced.

    P(N(t) >= j) = F_j(t),    L_j(t) = log(F_j(t) / (1 - F_j(t)))

    new first unit     F_1 = F,  F_(i+k) = F_i * F_k, the convolution powers of F
    age within shift   the same, read at t + age
    any other age      F_1 = G,  F_j = G * (the power j - 1 of F)
    warm, or unlike    F_(j+1) from F_j and the next life, one spare at a time
    a fixed life a, in service for long: F_j is uniform from (j - 1) a to j a

Each power is a curve, fitted to samples of `Convolution` when it is first read, and then kept.
Its axis has j times the origin, unit and end of the life's, so that shifts add exactly. Where that
does not hold, or the curve has jumps, the caller gives a layout for each count.

Symbols
    j     count          the number of failures, 1 or more
    t     at             the time
    F     life           the distribution of a new unit's life
    G     first          the distribution of what is left of an aged unit's life
    L_j   out.value      the log-odds; out.slope is dL_j/dt
    *                    convolution

Preconditions
    The lives' curves, and G's, meet `power_tolerance(tolerance, max_lives)` out to
    max_log_odds + END_MARGIN. No time is past the horizon, or within rounding of an atom after
    time 0. One thread uses a position at a time, together with all that share its NewPosition.

Source
    D. R. Cox, Renewal Theory (1962), for the first line; docs/methods.md, "Cold standby".

Accuracy
    Within 1e-9 of the smaller tail, down to 1e-59: test_gamma_lives_against_their_exact_powers and
    test_weibull_lives_against_their_power_series in tests/standby/test_cold_standby.py, and
    test_aged_units_against_their_remaining_stages in tests/standby/test_fleets.py.
"""

from libc.math cimport INFINITY, exp, fabs, isfinite, log, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from outlast._kernels.common.logmath cimport log_expit
from outlast._kernels.common.runtime cimport zeroed
from outlast._kernels.common.vector cimport outlast_curve, outlast_piece
from outlast._kernels.common.vector cimport curve_value, piece_index, piece_slope, piece_value
from outlast._kernels.curves.axis cimport Axis, coordinate, jacobian, plain_time, time_on_axis
from outlast._kernels.curves.curve cimport Curve, coordinate_at, copy, release
from outlast._kernels.curves.tabulate cimport FitOptions, Jump, fit_curve
from outlast._kernels.renewal.convolution cimport Convolution, axis_of_sum, given_survival
from outlast._kernels.renewal.tail_integral cimport Life

cdef enum:
    MAX_KINKS = 24  # the kinks of longer sums of bounded lives are too faint to fit separately
    MAX_HALVED = 128  # up to here a power is the convolution of its two halves
    MIN_SLOTS = 64  # a power of two, as the hash needs
    MARGIN = 22  # a power goes this far past max_log_odds, so its straight ends weigh only 3e-10
    STEP_TRIALS = 4  # of a central difference; with a shorter step, rounding would prevail

END_MARGIN = MARGIN
cdef double FLOOR_LOG_ODDS = 138, FLOOR_DEVIATIONS = 17  # where a normal tail is 1e-60
cdef double ERROR_BUDGET = 100  # the powers' part of the 138 tolerances that are allowed there
cdef double MIN_TOLERANCE = 4e-15  # a fit cannot get below its own rounding
cdef double SLOPE_GAIN = 30  # a polynomial's slope has tens of times its error, over its radius
cdef double TYPICAL_ERROR = 0.1  # of a piece that meets its tolerance, as a share of that
cdef double FIRST_WIDTH = 1.65  # in radii of the longer part's piece: under 2, as a sum is narrower
cdef double STEPWISE_WIDTH = 2.1  # over 2, or the pieces would shrink with every step
cdef double MIN_WIDTH = 0.3, MAX_WIDTH = 2  # of that piece, if the part's may be level or a sliver
cdef double MAX_START = 30  # a curve's edges beyond this coordinate are where it has levelled off
cdef double MIN_STEPWISE_TOLERANCE = 2e-14  # finer steps would each chase the last one's rounding
cdef double MIN_HORIZON = -1e4  # stands for the coordinate -inf, of a horizon before the origin
cdef double HORIZON_SLACK = 1e-9  # keeps the horizon inside the curve, however it rounds
cdef double STEP_SHARE = 0.01, MAX_STEP = 0.004  # of a piece's radius, and in all; empirical
cdef double STEP_DIVISOR = 6  # cuts the error of the fourth-order check about 1,000 times
cdef double SLOPE_RTOL = 1e-9  # a thousandth of what is promised for a rate


cdef struct Slot:
    int64_t count  # 0 in an empty slot
    outlast_curve *curve
    Axis axis


cpdef double power_tolerance(double tolerance, double uses) noexcept nogil:
    """The tolerance of a power that enters an answer `uses` times, if that has `tolerance`.

    The worst case is at the floor of 1e-60. There a power's error counts once in proportion to
    its log-odds, and through its mean, sqrt(uses) times for each deviation.
    """
    cdef double gain = FLOOR_LOG_ODDS + FLOOR_DEVIATIONS * sqrt(uses)
    return max(tolerance * ERROR_BUDGET / gain, MIN_TOLERANCE)


cdef void read_curve(
    const outlast_curve *curve, Axis axis, double u, double tolerance, bint slope, LogOdds *out
) noexcept nogil:
    cdef const outlast_piece *piece = &curve.pieces[piece_index(curve, u)]
    out.value = piece_value(piece, u)
    out.error = piece.error * max(1.0, fabs(out.value))
    if slope:
        out.slope = max(piece_slope(piece, u), 0.0) / jacobian(axis, u)
        out.slope_error = SLOPE_GAIN * piece.inverse_radius / jacobian(axis, u) * (
            out.error + TYPICAL_ERROR * tolerance * max(1.0, fabs(out.value))
        )


cdef inline double inverse_radius_at(const outlast_curve *curve, double u) noexcept nogil:
    return curve.pieces[piece_index(curve, u)].inverse_radius


cdef double middle_edge(const outlast_curve *curve) noexcept nogil:
    """The edge nearest the median, for a curve that may never reach that."""
    cdef double best = 0, size = INFINITY
    for i in range(1, curve.count):
        if fabs(curve.log_odds[i]) + fabs(curve.edges[i]) / MAX_START < size:
            best, size = curve.edges[i], fabs(curve.log_odds[i]) + fabs(curve.edges[i]) / MAX_START
    return best


cdef inline Life as_life(axis, Curve curve):
    return Life(&curve.data, Axis(axis[0], axis[1], axis[2]))


cdef class Position:
    """Answers that add up to `max_lives` lives are to meet `tolerance`, out to `max_log_odds`."""

    def __init__(self, double tolerance, double max_log_odds, double max_lives):
        self.tolerance, self.max_log_odds, self.max_lives = tolerance, max_log_odds, max_lives
        self.is_smooth = True

    cdef double tolerance_at(self, int64_t count) noexcept nogil:
        return power_tolerance(self.tolerance, self.max_lives / count)

    cdef int read(
        self, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
        """L_count at that time, with its slope if asked. It is infinite outside the support."""
        with gil:
            raise NotImplementedError

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        """Says that the count low + offset will be read, and that both terms will recur."""
        return 0


cdef class NewPosition(Position):
    """The first unit is new. It owns the powers, in a hash table with linear probing.

    `lives` are the axes and curves of the units in turn; the last serves for all later ones.
    `is_stepwise` adds one at a time, as any but like, cold lives need. `may_be_level` says that
    there are atoms, or mass at infinity. `layout(count)` gives the axis of that many lives, the
    coordinates of its jumps and kinks, and its curve or None.
    """

    cdef list owned  # keeps alive what `lives` points to
    cdef Life *lives
    cdef Py_ssize_t life_count
    cdef Convolution convolution
    cdef object layout
    cdef bint is_stepwise, may_be_level, has_own_axes
    cdef double horizon
    cdef Slot *slots
    cdef int64_t capacity, used

    def __init__(
        self, list lives, Convolution convolution, tolerance, max_log_odds, *, max_lives, horizon,
        is_stepwise, may_be_level, layout,
    ):
        Position.__init__(self, tolerance, max_log_odds, max_lives)
        self.owned, self.life_count = lives, len(lives)
        self.lives = <Life *>zeroed(len(lives), sizeof(Life))
        for i, (axis, curve) in enumerate(lives):
            self.lives[i] = as_life(axis, curve)
        self.convolution, self.horizon, self.layout = convolution, horizon, layout
        self.is_stepwise, self.may_be_level = is_stepwise, may_be_level
        self.has_own_axes = convolution.is_warm or len(lives) > 1
        self.is_smooth = not (is_stepwise or convolution.has_jumps)
        self.make_room()

    def __dealloc__(self):
        for i in range(self.capacity):
            if self.slots[i].count:
                release(self.slots[i].curve)
                free(self.slots[i].curve)
        free(self.slots)
        free(self.lives)

    def median_excess(self, int64_t count):
        """The median of a power above its origin, and the width of its piece there."""
        with nogil:
            curve = self.power(count)
        cdef Axis axis = self.axis(count)
        if axis.unit == 0:
            return 0.0, 1.0
        cdef double u = self.middle(curve)
        return axis.unit * time_on_axis(axis, u).from_origin, self.width(curve, u, 2, count)

    cdef double middle(self, const outlast_curve *curve) noexcept nogil:
        return middle_edge(curve) if self.may_be_level else coordinate_at(curve, 0)

    cdef double width(
        self, const outlast_curve *curve, double u, double radii, int64_t count
    ) noexcept nogil:
        cdef double width = radii / inverse_radius_at(curve, u)
        return max(MIN_WIDTH / sqrt(count), min(width, MAX_WIDTH)) if self.may_be_level else width

    cdef double tolerance_at(self, int64_t count) noexcept nogil:
        if not self.is_stepwise:
            return Position.tolerance_at(self, count)
        # Every step's error stays in all later sums, with either sign.
        cdef double tolerance = power_tolerance(self.tolerance, self.max_lives) / sqrt(count)
        return max(tolerance, MIN_STEPWISE_TOLERANCE)

    cdef Axis axis(self, int64_t count) noexcept nogil:
        """With axes of their own, the power must have been built."""
        if self.has_own_axes and count > 1:
            return self.slot(count).axis
        cdef Axis one = self.lives[0].axis
        return Axis(count * one.origin, count * one.unit, count * one.end)

    cdef Slot *slot(self, int64_t count) noexcept nogil:
        """Where that power is or belongs. The multiplier is 2^64 over the golden ratio."""
        cdef uint64_t index = (<uint64_t>count * 0x9E3779B97F4A7C15ULL) >> 32
        while True:
            index &= self.capacity - 1
            if self.slots[index].count == count or self.slots[index].count == 0:
                return &self.slots[index]
            index += 1

    cdef int make_room(self) except -1 nogil:
        """Keep more than half of the slots empty."""
        if 2 * self.used < self.capacity:
            return 0
        cdef Slot *old = self.slots
        cdef int64_t i, old_capacity = self.capacity
        cdef int64_t capacity = 2 * old_capacity if old_capacity else <int64_t>MIN_SLOTS
        self.slots = <Slot *>zeroed(capacity, sizeof(Slot))
        self.capacity = capacity
        for i in range(old_capacity):
            if old[i].count:
                self.slot(old[i].count)[0] = old[i]
        free(old)
        return 0

    cdef int fit(self, int64_t longer, int64_t shorter, Slot *out) except -1 nogil:
        cdef int64_t i, count = longer + shorter
        cdef Life first, second = self.lives[min(count, self.life_count) - 1]
        first.curve = self.power(longer)
        first.axis = self.axis(longer)
        if shorter > 1:
            second = Life(self.power(shorter), self.axis(shorter))
        cdef double kinks[MAX_KINKS]
        cdef FitOptions options = FitOptions(
            tolerance=self.tolerance_at(count), max_log_odds=self.max_log_odds,
            end_log_odds=self.max_log_odds + <int>MARGIN, start=0, step=1, horizon=INFINITY,
            kinks=&kinks[0], kink_count=0, monotone=False, may_be_level=self.may_be_level,
            is_strict=self.is_stepwise, resolution=self.convolution.resolution, jumps=NULL,
            jump_count=0,
        )
        if self.layout is not None:
            with gil:
                return self.fit_by_layout(count, first, second, &options, out)
        out.axis = self.axis(count)
        if out.axis.end < INFINITY and count <= MAX_KINKS:
            # Where i lives are at the top of their range, and the rest at the bottom.
            options.kink_count = count - 1
            for i in range(1, count):
                kinks[i - 1] = log(<double>i / (count - i))
        return self.fit_sum(count, first, second, &options, out)

    cdef int fit_by_layout(
        self, int64_t count, Life first, Life second, FitOptions *options, Slot *out
    ) except -1:
        cdef const double[:, ::1] jumps
        cdef const double[::1] kinks
        cdef Curve curve
        axis, jumps, kinks, curve = self.layout(count)
        out.axis = Axis(axis[0], axis[1], axis[2])
        if curve is not None:
            return copy(&curve.data, out.curve)
        options.kinks, options.kink_count = &kinks[0], kinks.shape[0]
        options.jumps, options.jump_count = <const Jump *>&jumps[0, 0], jumps.shape[0]
        options.may_be_level |= jumps.shape[0] > 0
        with nogil:
            return self.fit_sum(count, first, second, options, out)

    cdef int fit_sum(
        self, int64_t count, Life first, Life second, FitOptions *options, Slot *out
    ) except -1 nogil:
        if out.axis.unit == 0:
            return 0  # a fixed time needs no curve
        cdef AxisTime horizon = plain_time(self.horizon)
        cdef Py_ssize_t i
        if first.axis.unit:
            options.start = self.middle(first.curve)
            radii = STEPWISE_WIDTH if self.is_stepwise and count > 2 else FIRST_WIDTH
            options.step = self.width(first.curve, options.start, radii, count)
        if self.horizon < INFINITY:
            options.horizon = max(coordinate(out.axis, &horizon), MIN_HORIZON) + HORIZON_SLACK
        self.convolution.set_parts(first, second, out.axis, options.tolerance)
        fit_curve(self.convolution, options, out.curve)
        # The next step smooths out rounding, but its estimate would grow with every step.
        for i in range(out.curve.count if self.is_stepwise else 0):
            if out.curve.pieces[i].error <= 2 * self.tolerance:
                out.curve.pieces[i].error = 0
        return 0

    cdef const outlast_curve *power(self, int64_t count) except NULL nogil:
        if count == 1:
            return self.lives[0].curve
        if self.is_stepwise:
            while self.used + 1 < count:
                self.power_from(self.used + 1, 1)
            return self.slot(count).curve
        # High powers are made of the same binary parts, so that neighbours share their errors.
        cdef int64_t shorter = count % MAX_HALVED if count % MAX_HALVED else count & -count
        if count <= MAX_HALVED or shorter == count:
            shorter = count // 2
        return self.power_from(count - shorter, shorter)

    cdef const outlast_curve *power_from(self, int64_t longer, int64_t shorter) except NULL nogil:
        """The power longer + shorter, made from those two if it is not there yet."""
        cdef int64_t count = longer + shorter
        cdef Slot *slot = self.slot(count)
        if slot.count:
            return slot.curve
        cdef Slot made
        made.count, made.curve = count, <outlast_curve *>zeroed(1, sizeof(outlast_curve))
        try:
            self.fit(longer, shorter, &made)
            self.make_room()
            slot = self.slot(count)
            slot[0], made.curve = made, NULL
            self.used += 1
        finally:
            if made.curve != NULL:
                release(made.curve)
                free(made.curve)
        return slot.curve

    cdef inline int read_shifted(
        self, double age, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
        if self.has_own_axes:
            self.power(count)
        cdef Axis axis = self.axis(count)
        axis.origin, axis.end = axis.origin - age, axis.end - age
        cdef double u = coordinate(axis, at)
        out[0] = LogOdds(u, 0, 0, 0)
        if isfinite(u):
            read_curve(self.power(count), axis, u, self.tolerance_at(count), slope, out)
        return 0

    cdef int read(
        self, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
        return self.read_shifted(0, count, at, slope, out)

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        if offset:
            self.power_from(low, offset)
        return 0


cdef class ShiftedPosition(Position):
    """The first unit's age is within the life's shift, so every failure comes that much sooner."""

    cdef NewPosition new
    cdef double age

    def __init__(self, NewPosition new, double age):
        Position.__init__(self, new.tolerance, new.max_log_odds, new.max_lives)
        self.new, self.age, self.is_smooth = new, age, new.is_smooth

    cdef int read(
        self, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
        return self.new.read_shifted(self.age, count, at, slope, out)

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        return self.new.prepare(low, offset)


cdef class AgedPosition(Position):
    """The first life has a distribution of its own, and the later ones are those of `new`.

    Nothing is built on these sums, so each is one quadrature at the time asked, and has no curve.
    With an `age`, the curve is that of the first unit's whole life, which starts at 0 and has no
    jump. That spares a curve for each age, but loses the digits of a time far shorter than the age.
    """

    cdef NewPosition new
    cdef Curve owned
    cdef Life first
    cdef Convolution convolution
    cdef double age

    def __init__(self, NewPosition new, axis, Curve curve, bint has_jumps, double age=0):
        Position.__init__(self, new.tolerance, new.max_log_odds, new.max_lives)
        self.new, self.owned, self.first = new, curve, as_life(axis, curve)
        has_jumps |= new.convolution.has_jumps
        self.convolution = Convolution(
            new.max_log_odds, is_analytic=False, has_jumps=has_jumps,
            resolution=new.convolution.resolution,
        )
        self.is_smooth, self.age = new.is_smooth, age
        cdef AxisTime at = plain_time(age)
        if age:
            self.convolution.survived = coordinate(self.first.axis, &at)

    cdef int read(
        self, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
        cdef Life later = Life(NULL, self.new.axis(count - 1))
        cdef Axis axis = axis_of_sum(self.first.axis, later.axis) if count > 1 else self.first.axis
        cdef Axis from_now = Axis(axis.origin - self.age, axis.unit, axis.end - self.age)
        cdef double u = coordinate(from_now, at), tolerance = self.tolerance_at(count)
        out[0] = LogOdds(u, 0, 0, 0)
        if not isfinite(u):
            return 0
        if count == 1 or later.axis.unit == 0:
            read_curve(self.first.curve, axis, u, tolerance, slope, out)
            if self.age:
                whole = out.value
                at_age = curve_value(self.first.curve, self.convolution.survived)
                out.value = given_survival(whole, at_age)
                gain = exp(log_expit(whole) - log_expit(out.value)) if whole > at_age else 0.0
                out.slope, out.slope_error = gain * out.slope, gain * out.slope_error
            return 0
        later.curve = self.new.power(count - 1)
        if self.first.axis.unit == 0:
            read_curve(later.curve, axis, u, tolerance, slope, out)
            return 0
        self.convolution.set_parts(self.first, later, axis, tolerance)
        self.convolution.sample(&u, 1, &out.value, &out.error)
        if slope:
            step = min(STEP_SHARE / inverse_radius_at(later.curve, u), MAX_STEP)
            self.differentiate(u, step * (at.t / (at.t + self.age) if self.age else 1.0), out)
            out.slope /= jacobian(axis, u)
            out.slope_error /= jacobian(axis, u)
        return 0

    cdef int differentiate(self, double u, double step, LogOdds *out) except -1 nogil:
        """dL/du by central differences of order six, checked against those of order four."""
        cdef double[6] points, values, errors
        cdef int i
        for _ in range(STEP_TRIALS):
            for i in range(3):
                points[2 * i], points[2 * i + 1] = u + (i + 1) * step, u - (i + 1) * step
            self.convolution.sample(points, 6, values, errors)
            near, middle, far = values[0] - values[1], values[2] - values[3], values[4] - values[5]
            out.slope = max((45 * near - 9 * middle + far) / (60 * step), 0.0)
            out.slope_error = fabs(out.slope - (8 * near - middle) / (12 * step))
            if out.slope_error <= SLOPE_RTOL * out.slope:
                break
            step /= STEP_DIVISOR
        return 0

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        return self.new.prepare(low, offset - 1) if offset else 0


cdef class PeriodicPosition(Position):
    """Failures come a fixed period apart, and the first at a uniform time within one."""

    cdef double period

    def __init__(self, double period):
        Position.__init__(self, MIN_TOLERANCE, INFINITY, 1)
        self.period = period

    cdef int read(
        self, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
        # The coordinate of a bounded axis is the log-odds of the uniform distribution on it.
        cdef Axis axis = Axis((count - 1) * self.period, self.period, count * self.period)
        cdef double u = coordinate(axis, at)
        out[0] = LogOdds(u, 0, 1 / jacobian(axis, u) if isfinite(u) else 0, 0)
        return 0
