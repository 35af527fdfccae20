"""The log-odds of j or more failures by the time t, at one position whose units are replaced.

    P(N(t) >= j) = F_j(t),    L_j(t) = log(F_j(t) / (1 - F_j(t)))

    new first unit     F_1 = F,  F_(i+k) = F_i * F_k, the convolution powers of F
    age within shift   the same, read at t + age
    any other age      F_1 = G,  F_j = G * (the power j - 1 of F)
    a fixed life a, in service for long: F_j is uniform from (j - 1) a to j a

Each power is a curve, fitted to samples of `Convolution` when it is first read, and then kept.
Its axis has j times the origin, unit and end of the life's, so that shifts add exactly.

Symbols
    j     count          the number of failures, 1 or more
    t     at             the time
    F     life           the distribution of a new unit's life
    G     first          the distribution of what is left of an aged unit's life
    L_j   out.value      the log-odds; out.slope is dL_j/dt
    *                    convolution

Preconditions
    The life is continuous, but in the last case.
    Its curve, and G's, meet `power_tolerance(tolerance, max_lives)` out to
    max_log_odds + END_MARGIN. No time is past the horizon. One thread uses a position at a time,
    together with all that share its NewPosition.

Source
    D. R. Cox, Renewal Theory (1962), for the first line; docs/methods.md, "Cold standby".

Accuracy
    Within 1e-9 of the smaller tail, down to 1e-59: test_gamma_lives_against_their_exact_powers and
    test_weibull_lives_against_their_power_series in tests/standby/test_cold_standby.py, and
    test_aged_units_against_their_remaining_stages in tests/standby/test_fleets.py.
"""

from libc.math cimport INFINITY, fabs, isfinite, log, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from outlast._kernels.common.runtime cimport zeroed
from outlast._kernels.common.vector cimport outlast_curve, outlast_piece
from outlast._kernels.common.vector cimport piece_index, piece_slope, piece_value
from outlast._kernels.curves.axis cimport Axis, coordinate, jacobian, plain_time, time_on_axis
from outlast._kernels.curves.curve cimport Curve, coordinate_at, release
from outlast._kernels.curves.tabulate cimport FitOptions, fit_curve
from outlast._kernels.renewal.convolution cimport Convolution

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
cdef double MIN_HORIZON = -1e4  # stands for the coordinate -inf, of a horizon before the origin
cdef double HORIZON_SLACK = 1e-9  # keeps the horizon inside the curve, however it rounds
cdef double STEP_SHARE = 0.01, MAX_STEP = 0.004  # of a piece's radius, and in all; empirical
cdef double STEP_DIVISOR = 6  # cuts the error of the fourth-order check about 1,000 times
cdef double SLOPE_RTOL = 1e-9  # a thousandth of what is promised for a rate


cdef struct Slot:
    int64_t count  # 0 in an empty slot
    outlast_curve *curve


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


cdef class Position:
    """Answers that add up to `max_lives` lives are to meet `tolerance`, out to `max_log_odds`."""

    def __init__(self, double tolerance, double max_log_odds, double max_lives):
        self.tolerance, self.max_log_odds, self.max_lives = tolerance, max_log_odds, max_lives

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

    `is_analytic` says that the life's density has no kink.
    """

    cdef Curve life
    cdef Axis life_axis
    cdef Convolution convolution
    cdef double horizon
    cdef Slot *slots
    cdef int64_t capacity, used

    def __init__(self, life, axis, tolerance, max_log_odds, *, max_lives, horizon, is_analytic):
        Position.__init__(self, tolerance, max_log_odds, max_lives)
        self.life, self.life_axis, self.horizon = life, Axis(axis[0], axis[1], axis[2]), horizon
        self.convolution = Convolution(max_log_odds, axis[2] < INFINITY, is_analytic)
        self.make_room()

    def __dealloc__(self):
        for i in range(self.capacity):
            if self.slots[i].count:
                release(self.slots[i].curve)
                free(self.slots[i].curve)
        free(self.slots)

    def median_excess(self, int64_t count):
        """The median of a power above its origin, and the width of its piece there."""
        with nogil:
            curve = self.power(count)
        cdef Axis axis = self.axis(count)
        cdef double u = coordinate_at(curve, 0)
        return axis.unit * time_on_axis(axis, u).from_origin, 2 / inverse_radius_at(curve, u)

    cdef Axis axis(self, int64_t count) noexcept nogil:
        cdef Axis one = self.life_axis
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

    cdef int fit(self, int64_t longer, int64_t shorter, outlast_curve *out) except -1 nogil:
        cdef int64_t i, count = longer + shorter
        cdef const outlast_curve *first = self.power(longer)
        cdef const outlast_curve *second = self.power(shorter)
        cdef double tolerance = self.tolerance_at(count), start = coordinate_at(first, 0)
        self.convolution.set_parts(first, second, <double>longer / shorter, tolerance)

        cdef double kinks[MAX_KINKS]
        cdef AxisTime horizon = plain_time(self.horizon)
        cdef FitOptions options = FitOptions(
            tolerance=tolerance, max_log_odds=self.max_log_odds,
            end_log_odds=self.max_log_odds + <int>MARGIN,
            start=start, step=FIRST_WIDTH / inverse_radius_at(first, start),
            horizon=INFINITY, kinks=&kinks[0], kink_count=0, monotone=False,
        )
        if self.horizon < INFINITY:
            options.horizon = max(coordinate(self.axis(count), &horizon), MIN_HORIZON)
            options.horizon += HORIZON_SLACK
        if self.convolution.is_bounded and count <= MAX_KINKS:
            # Where i lives are at the top of their range, and the rest at the bottom.
            options.kink_count = count - 1
            for i in range(1, count):
                kinks[i - 1] = log(<double>i / (count - i))
        return fit_curve(self.convolution, &options, out)

    cdef const outlast_curve *power(self, int64_t count) except NULL nogil:
        if count == 1:
            return &self.life.data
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
        cdef outlast_curve *curve = <outlast_curve *>zeroed(1, sizeof(outlast_curve))
        try:
            self.fit(longer, shorter, curve)
            self.make_room()
            slot = self.slot(count)
            slot.count, slot.curve, curve = count, curve, NULL
            self.used += 1
        finally:
            if curve != NULL:
                release(curve)
                free(curve)
        return slot.curve

    cdef inline int read_shifted(
        self, double age, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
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
        self.new, self.age = new, age

    cdef int read(
        self, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
        return self.new.read_shifted(self.age, count, at, slope, out)

    cdef int prepare(self, int64_t low, int64_t offset) except -1 nogil:
        return self.new.prepare(low, offset)


cdef class AgedPosition(Position):
    """The first life has a distribution of its own, and the later ones are those of `new`.

    Nothing is built on these sums, so each is one quadrature at the time asked, and has no curve.
    """

    cdef NewPosition new
    cdef Curve first
    cdef Axis first_axis
    cdef Convolution convolution

    def __init__(self, NewPosition new, Curve first, axis):
        Position.__init__(self, new.tolerance, new.max_log_odds, new.max_lives)
        self.new, self.first, self.first_axis = new, first, Axis(axis[0], axis[1], axis[2])
        self.convolution = Convolution(new.max_log_odds, axis[2] < INFINITY, False)

    cdef int read(
        self, int64_t count, const AxisTime *at, bint slope, LogOdds *out
    ) except -1 nogil:
        cdef Axis rest = self.new.axis(count - 1), axis = self.first_axis
        if count > 1:
            axis = Axis(axis.origin + rest.origin, axis.unit + rest.unit, axis.end + rest.end)
        cdef double u = coordinate(axis, at), tolerance = self.tolerance_at(count)
        out[0] = LogOdds(u, 0, 0, 0)
        if not isfinite(u):
            return 0
        if count == 1:
            read_curve(&self.first.data, axis, u, tolerance, slope, out)
            return 0
        cdef const outlast_curve *later = self.new.power(count - 1)
        cdef double unit_ratio = self.first_axis.unit / rest.unit
        self.convolution.set_parts(&self.first.data, later, unit_ratio, tolerance)
        self.convolution.sample(&u, 1, &out.value, &out.error)
        if slope:
            self.differentiate(u, min(STEP_SHARE / inverse_radius_at(later, u), MAX_STEP), out)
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
