"""Turns a rising function into a curve, marching outward from its middle in adaptive pieces.

A piece's `error` is zero if it meets the tolerance, and otherwise says how large the error is.
"""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, copysign, isfinite, isnan, pow
from libc.stdlib cimport free
from libc.string cimport memset

from outlast._kernels.curves.chebyshev cimport NODES, fit, nodes
from outlast._kernels.curves.curve cimport Curve, allocate
from outlast._kernels.common.runtime cimport resized
from outlast._kernels.common.vector cimport DEGREE, outlast_piece, piece_slope

cdef double FARTHEST = 5e4  # |u| at which a curve ends, however shallow it still is
cdef double OVERSHOOT = 6  # how far past the end_log_odds the last piece aims
cdef double STRETCH = 1.3  # a piece grows this much, if that makes it the last
cdef double ROOMY = 1e-3  # a piece with this share of its allowed error could be much longer
# Across a kink the terms of a fit fall slowly, and a soft one hides below the first of them.
cdef double KINK_MARGIN = 100
# Deep in a tail the tolerance is close to the promise, and a fit's error can be several times
# its estimate. An answer, which may ripple with the counts, is misjudged more than a fold.
cdef double ANSWER_MARGIN = 10, FOLD_MARGIN = 3
cdef double FINEST = 5e-14  # a margin that asked for more than this would only chase rounding
# A sampler's errors excuse a misfit up to here, where no wild piece would be straightened.
cdef double MAX_EXCUSED = 1e-5
# A piece has one error, so it ends where the sampler's grows well past the tolerance; but only
# after some rise, or pieces would crowd against a step in that error.
cdef double UNSURE_ERROR = 2e-11, UNSURE_GROWTH = 50, UNSURE_RISE = 2
cdef int MANY_PIECES = 1500  # from here on the tolerance gives way, so that the march ends


cdef class Sampler:
    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil:
        """The log-odds at u, and their absolute errors where those are known to be large."""
        with gil:
            raise NotImplementedError


cdef class FunctionSampler(Sampler):
    """Samples a Python function from coordinates to (log-odds, errors or None)."""

    cdef object function

    def __init__(self, function):
        self.function = function

    cdef int sample(self, const double *u, int n, double *log_odds, double *errors) except -1 nogil:
        with gil:
            self.call(u, n, log_odds, errors)
        return 0

    cdef int call(self, const double *u, int n, double *log_odds, double *errors) except -1:
        argument = np.empty(n)
        cdef double[::1] points = argument
        cdef const double[:] found, missed
        cdef int i
        for i in range(n):
            points[i] = u[i]
        found, missed = self.function(argument)
        for i in range(n):
            log_odds[i] = found[i]
            errors[i] = 0 if missed is None else missed[i]
        return 0


cdef struct Point:
    double u, log_odds, error


cdef struct Trial:
    outlast_piece piece
    Point far
    double width
    double misfit  # the estimated error, as a share of max(1, |log-odds|)
    double strain  # the estimated error over the allowed one
    double usable  # the share of the width that is finite and not far too deep


cdef struct Front:
    Point edge
    double direction
    double step
    double slack  # added to the tolerance while the sampler is noisy
    double failed_width, failed_misfit  # a recent piece that did not fit
    int slivers  # pieces in a row that are about as narrow as floats allow
    Trial *done
    Py_ssize_t count


cdef double resolution(double u) noexcept nogil:
    return 256 * DBL_EPSILON * max(fabs(u), 0.01)


cdef void straighten(outlast_piece *piece, double first, double last) noexcept nogil:
    memset(piece.coefficients, 0, sizeof(piece.coefficients))
    piece.coefficients[0] = 0.5 * (first + last)
    piece.coefficients[1] = 0.5 * (last - first)


cdef bint rises(const outlast_piece *piece) noexcept nogil:
    cdef int i
    for i in range(-16, 17):
        if piece_slope(piece, piece.center + i / (16 * piece.inverse_radius)) <= 0:
            return False
    return True


cdef double departure_from_line(const double *log_odds) noexcept nogil:
    cdef double worst = 0, half_rise = 0.5 * (log_odds[DEGREE] - log_odds[0])
    cdef int i
    for i in range(NODES):
        worst = max(worst, fabs(log_odds[i] - log_odds[0] - half_rise * (1 + nodes()[i])))
    return worst


cdef bint spans_kink(const FitOptions *plan, double near, double far) noexcept nogil:
    cdef double low = min(near, far) + resolution(near), high = max(near, far) - resolution(far)
    cdef Py_ssize_t i
    for i in range(plan.kink_count):
        if low < plan.kinks[i] < high:
            return True
    return False


cdef int first_unsure(const FitOptions *plan, const double *log_odds, const double *errors) noexcept nogil:
    """The first node that is both deeper and far less sure than node 0, or else 0."""
    cdef int i
    for i in range(1, NODES):
        if fabs(log_odds[0]) + UNSURE_RISE < fabs(log_odds[i]) <= plan.max_log_odds:
            if errors[i] > max(UNSURE_ERROR * fabs(log_odds[i]), UNSURE_GROWTH * errors[0]):
                return i
    return 0


cdef int attempt(
    Sampler sampler, const FitOptions *plan, const Front *front, double far, Trial *trial
) except -1 nogil:
    cdef double u[NODES]
    cdef double log_odds[NODES]
    cdef double errors[NODES]
    cdef const double *places = nodes()
    cdef double near = front.edge.u
    cdef int i
    if fabs(far - near) < 1e-3 * fabs(near):
        far = (near + far) - near  # makes the centre exact, so that narrow pieces meet
    for i in range(NODES):
        u[i] = 0.5 * (near + far) + 0.5 * (far - near) * places[i]
    u[0], log_odds[0], errors[0], u[DEGREE] = near, front.edge.log_odds, front.edge.error, far
    sampler.sample(u + 1, DEGREE, log_odds + 1, errors + 1)

    trial.width, trial.usable = fabs(far - near), 1
    trial.misfit = trial.strain = INFINITY
    for i in range(1, NODES):
        if not isfinite(log_odds[i]):
            trial.usable = min(trial.usable, max(0.5 * (1 + places[i - 1]), 0.003))
            return 0
        if front.direction * log_odds[i] > plan.end_log_odds:
            trial.usable = min(trial.usable, 0.5 * (1 + places[i]))
    cdef bint overshoots = front.direction * log_odds[DEGREE] > 3 * plan.end_log_odds + 100
    if overshoots and trial.width > 1e4 * resolution(near):
        return 0  # the deep end's rounding would swamp the shallow one
    cdef int unsure = first_unsure(plan, log_odds, errors)
    if unsure and trial.width > 1e4 * resolution(near):
        trial.usable = max(0.5 * (1 + places[unsure - 1]), 0.003)
        return 0  # the deep end's error would be charged to the whole piece
    if front.direction * (log_odds[DEGREE] - log_odds[0]) < 0:
        log_odds[DEGREE] = log_odds[0]
    trial.far = Point(far, log_odds[DEGREE], errors[DEGREE])

    cdef double estimate = fit(log_odds, near, far, &trial.piece)
    cdef double allowed = INFINITY, smallest = INFINITY, inherited = 0, size, slope, noise, excused
    cdef double tolerance, least_margin = KINK_MARGIN if spans_kink(plan, near, far) else 1.0
    cdef double deep_margin = ANSWER_MARGIN if plan.monotone else FOLD_MARGIN
    cdef int before, after
    for i in range(NODES):
        before, after = max(i - 1, 0), min(i + 1, DEGREE)
        slope = 2 * fabs(log_odds[after] - log_odds[before]) / (
            trial.width * (places[after] - places[before])
        )
        size = max(1.0, fabs(log_odds[i]))
        noise = DBL_EPSILON * (2 * size + slope * (1 + fabs(u[i])))
        excused = 3 * max(errors[before], errors[i], errors[after])
        if not plan.monotone:
            excused = min(excused, MAX_EXCUSED * size)
        tolerance = plan.tolerance / max(least_margin, min(size / 8, deep_margin))
        tolerance = max(tolerance, min(plan.tolerance, FINEST))
        allowed = min(
            allowed, allowed_error(tolerance + front.slack, plan.max_log_odds, size) + noise + excused
        )
        smallest = min(smallest, size)
        if size <= plan.max_log_odds:
            inherited = max(inherited, (noise + errors[i]) / size)

    if plan.monotone and estimate <= allowed and not rises(&trial.piece):
        estimate = departure_from_line(log_odds)
        straighten(&trial.piece, log_odds[0], log_odds[DEGREE])
        trial.strain = min(estimate / allowed, 100.0)
    else:
        trial.strain = estimate / allowed
    trial.misfit = estimate / smallest
    if smallest <= plan.max_log_odds and max(trial.misfit, inherited) > 2 * plan.tolerance:
        trial.piece.error = max(trial.misfit, inherited)
    return 0


cdef double kink_between(const FitOptions *plan, double near, double wanted, double far) noexcept nogil:
    """The last kink up to `wanted`, else the first before `far`, else `wanted` itself."""
    cdef double direction = copysign(1.0, far - near), choice = wanted, kink
    cdef bint found = False
    cdef Py_ssize_t i
    for i in range(plan.kink_count):
        kink = plan.kinks[i if direction > 0 else plan.kink_count - 1 - i]
        if direction * (kink - near) <= resolution(near):
            continue
        if direction * (far - kink) <= 0 or (found and direction * (kink - wanted) > 0):
            break
        choice, found = kink, True
    return choice


cdef bint is_noise(Front *front, const Trial *failed) noexcept nogil:
    """Near a kink far shorter pieces fit better; on noise they do not."""
    if failed.width > front.failed_width or not (
        front.failed_misfit / 4 < failed.misfit < front.failed_misfit * 30
    ):
        front.failed_width, front.failed_misfit = failed.width, failed.misfit
        return False
    if failed.misfit < 1e-7:
        return failed.width < 1e-3 * front.failed_width
    return failed.misfit < 1e-3 and failed.width < 1e-6 * front.failed_width


cdef double growth(const Trial *last, bint had_failed, bint is_noisy) noexcept nogil:
    """The next width over the last. The factors took the fewest samples over 15 varied systems."""
    cdef double boldness = 1.1
    if fabs(last.far.log_odds) < 3.5:
        boldness = 0.95  # the log-odds bend most on leaving the middle
    elif last.far.log_odds < -12 and last.strain < 0.3 and not had_failed:
        boldness = 2  # a lower tail straightens out
    # On noise the strain says nothing of the width, and growth must outweigh probability failures.
    cdef double least = 3 if is_noisy else 1.15
    return max(least, min(4.0, boldness * pow(max(last.strain, 1e-9), -1.0 / 14)))


cdef int next_piece(Sampler sampler, const FitOptions *plan, Front *front, Trial *best) except -1 nogil:
    """Find a piece that starts at the front. Returns 0 where the function stops being finite."""
    cdef double near = front.edge.u, limit = FARTHEST * front.direction
    if front.direction > 0:
        limit = min(limit, plan.horizon)
    cdef double far = near + front.direction * max(front.step, resolution(near)), shorter
    if front.direction * (far - limit) > 0:
        far = limit
    cdef double first_far = far, failed_far = far
    cdef bint failed = False, at_kink = False
    cdef Trial trial
    cdef Py_ssize_t i
    while True:
        attempt(sampler, plan, front, far, best)
        if best.strain <= 1:
            break
        if best.misfit == INFINITY:
            if best.width <= 1e4 * resolution(near):
                return 0
        elif best.width <= 2 * resolution(near):
            # Stop at a kink, so that what cannot be resolved lies on one side of it.
            for i in range(plan.kink_count):
                if min(near, best.far.u) < plan.kinks[i] < max(near, best.far.u):
                    attempt(sampler, plan, front, plan.kinks[i], &trial)
                    if trial.misfit < INFINITY and trial.width > 0:
                        best[0] = trial
            front.step = 4 * max(best.width, resolution(near))
            best.piece.error = max(best.piece.error, best.misfit)
            straighten(&best.piece, front.edge.log_odds, best.far.log_odds)
            return 1
        elif is_noise(front, best):
            front.slack = max(3 * best.misfit, 2 * front.slack)
            far = near + front.direction * min(front.failed_width, fabs(limit - near))
            front.failed_width, failed = 0, False
            continue
        failed, failed_far = best.usable == 1, far
        shorter = best.usable
        if shorter == 1 or (shorter > 0.8 and best.misfit < INFINITY):
            shorter = max(0.25, min(0.8, pow(0.3 / best.strain, 1.0 / 11)))
        shorter = near + (far - near) * shorter
        far = kink_between(plan, near, shorter, far)
        at_kink = far != shorter

    if at_kink:
        front.step = fabs(first_far - near)
    elif failed and best.strain < ROOMY:
        # A long piece failed and a short one is near perfect: look for a kink between them.
        while best.strain < ROOMY and fabs(failed_far - best.far.u) > resolution(far):
            far = 0.5 * (best.far.u + failed_far)
            attempt(sampler, plan, front, far, &trial)
            if trial.strain <= 1:
                best[0] = trial
            else:
                failed_far = far
        front.step = best.width
    else:
        front.step = best.width * growth(best, failed, front.slack > plan.tolerance)
    if best.misfit < front.slack / 30:
        front.slack /= 3
    return 1


cdef double end_slope(const Front *front) noexcept nogil:
    return piece_slope(&front.done[front.count - 1].piece, front.edge.u)


cdef bint is_finished(const FitOptions *plan, const Front *front) noexcept nogil:
    return (
        front.direction * front.edge.log_odds >= plan.end_log_odds
        or front.direction * front.edge.u >= FARTHEST
        or (front.direction > 0 and front.edge.u >= plan.horizon - resolution(front.edge.u))
    )


cdef int advance(Sampler sampler, const FitOptions *plan, Front *front) except -1 nogil:
    cdef Trial trial
    cdef double left
    while not is_finished(plan, front) and next_piece(sampler, plan, front, &trial):
        if front.count % 32 == 0:
            front.done = <Trial *>resized(front.done, (front.count + 32) * sizeof(Trial))
        front.done[front.count] = trial
        front.count += 1
        front.edge = trial.far
        left = plan.end_log_odds + OVERSHOOT - front.direction * front.edge.log_odds
        if end_slope(front) * front.step * STRETCH > left:
            front.step = left / end_slope(front)
        front.slivers = front.slivers + 1 if trial.width < 64 * resolution(front.edge.u) else 0
        if front.slivers > 32 and trial.misfit < 1e-7:  # noise that `is_noise` missed
            front.slack = max(front.slack, 10 * trial.misfit)
        if front.count > MANY_PIECES:
            front.slack = max(front.slack, plan.tolerance * pow(1.02, front.count - MANY_PIECES))
    return 0


cdef int find_start(Sampler sampler, const FitOptions *plan, Point *point) except -1 nogil:
    """Improve on `point` until it is near the median, or as near as the function gets."""
    cdef double low = -INFINITY, high = INFINITY, stride = plan.step
    cdef double top = min(plan.horizon, FARTHEST)
    cdef Point probe = Point(min(plan.start, top), 0, 0)
    for _ in range(200):
        sampler.sample(&probe.u, 1, &probe.log_odds, &probe.error)
        if fabs(probe.log_odds) < fabs(point.log_odds) - 1e-3:
            point[0] = probe
        if fabs(probe.log_odds) < 3 or isnan(probe.log_odds):
            break
        if probe.log_odds < 0:
            low = probe.u
        else:
            high = probe.u
        if low >= top or high <= -FARTHEST or high - low < resolution(probe.u):
            break
        if isfinite(high - low):
            probe.u = 0.5 * (low + high)
        else:
            probe.u = max(-FARTHEST, min(top, probe.u - copysign(stride, probe.log_odds)))
            stride *= 2
    if not isfinite(point.log_odds):
        # Nothing to march along: stand in a point that is past the end_log_odds.
        point[0] = Point(probe.u, copysign(2 * plan.end_log_odds, probe.log_odds), 0)
        return 0
    return 1


cdef void lay_ray(const FitOptions *plan, const Front *front, outlast_piece *ray) noexcept nogil:
    memset(ray, 0, sizeof(outlast_piece))
    ray.center, ray.inverse_radius = front.edge.u, 1
    ray.coefficients[0] = front.edge.log_odds
    ray.coefficients[1] = max(end_slope(front), 1e-300) if front.count else 1.0
    if front.direction * front.edge.log_odds < plan.max_log_odds and not is_finished(plan, front):
        ray.error = 1


cdef int assemble(
    const FitOptions *plan, Point start, const Front *down, const Front *up, outlast_curve *out
) except -1 nogil:
    allocate(out, down.count + up.count + 2)
    cdef Py_ssize_t i, place, middle = down.count + 1
    cdef int power
    out.edges[middle], out.log_odds[middle] = start.u, start.log_odds
    for i in range(up.count):
        place = middle + i
        out.pieces[place] = up.done[i].piece
        out.edges[place + 1], out.log_odds[place + 1] = up.done[i].far.u, up.done[i].far.log_odds
    for i in range(down.count):
        place = middle - 1 - i
        out.pieces[place] = down.done[i].piece
        out.edges[place], out.log_odds[place] = down.done[i].far.u, down.done[i].far.log_odds
        out.pieces[place].inverse_radius *= -1
        for power in range(1, NODES, 2):
            out.pieces[place].coefficients[power] *= -1
    lay_ray(plan, down, &out.pieces[0])
    lay_ray(plan, up, &out.pieces[out.count - 1])
    out.edges[0] = out.log_odds[0] = -INFINITY
    out.edges[out.count] = out.log_odds[out.count] = INFINITY
    return 0


cdef int fit_curve(Sampler sampler, const FitOptions *plan, outlast_curve *out) except -1 nogil:
    cdef Point start = Point(0, INFINITY, 0)
    cdef bint found = find_start(sampler, plan, &start)
    cdef Front down = Front(start, -1, plan.step, 0, 0, 0, 0, NULL, 0)
    cdef Front up = Front(start, 1, plan.step, 0, 0, 0, 0, NULL, 0)
    try:
        if found:
            advance(sampler, plan, &down)
            if down.count:
                up.step = max(down.done[0].width, plan.step / 16)
            advance(sampler, plan, &up)
        assemble(plan, start, &down, &up, out)
    finally:
        free(down.done)
        free(up.done)
    return 0


def tabulate(
    Sampler sampler,
    *,
    double tolerance,
    double max_log_odds,
    double end_log_odds,
    const double[::1] kinks,
    double start=0,
    double step=1,
    double horizon=INFINITY,
    bint monotone=False,
):
    cdef FitOptions plan = FitOptions(
        tolerance, max_log_odds, end_log_odds, start, step, horizon, &kinks[0], kinks.shape[0], monotone
    )
    cdef Curve curve = Curve()
    with nogil:
        fit_curve(sampler, &plan, &curve.data)
    return curve
