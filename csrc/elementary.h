/* exp and log on the includer's `vec`, by Cody and Waite's range reduction and polynomials:
 *
 *     exp(x) = 2^k exp(r),          k = round(x / log 2),  r = x - k log 2;
 *     log(x) = k log 2 + log(m),    x = 2^k m,  with m between 1 / sqrt(2) and sqrt(2).
 *
 * exp takes any x, and log a positive, normal, finite one. tests/c/test_primitives.c finds both
 * within 5e-16 of the C library's, relatively. */

/* log 2 in two parts; the first times any exponent is exact. */
#define LOG2_HIGH 0.693147180369123816490
#define LOG2_LOW 1.90821492927058770002e-10
#define LOG2_INVERSE 1.4426950408889634

TARGET OUTLAST_INLINE vec v_doublings(vec x) { return v_round(v_mul(x, v_set(LOG2_INVERSE))); }

/* exp(x) / 2^k = 1 + r + r^2 p(r), with p a Chebyshev fit on |r| <= log(2) / 2, good to 2e-17. */
TARGET OUTLAST_INLINE vec v_exp_reduced(vec x, vec k)
{
    static const double terms[] = {
        0.5000000000000001,     0.16666666666666669,    0.04166666666662413,
        0.008333333333330062,   0.0013888888917213717,  0.00019841269863053618,
        2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07,
        2.510038549551032e-08,
    };
    vec r = v_fma(k, v_set(-LOG2_LOW), v_fma(k, v_set(-LOG2_HIGH), x));
    vec r2 = v_mul(r, r), even = v_set(terms[8]), odd = v_set(terms[9]);
    OUTLAST_UNROLL
    for (int i = 6; i >= 0; i -= 2) {
        even = v_fma(even, r2, v_set(terms[i]));
        odd = v_fma(odd, r2, v_set(terms[i + 1]));
    }
    return v_add(v_set(1.0), v_fma(v_fma(odd, r, even), r2, r));
}

#ifndef v_scale
/* x 2^k in two steps, so that subnormal and infinite results come out right. */
TARGET OUTLAST_INLINE vec v_scale(vec x, vec k)
{
    vec half = v_round(v_mul(k, v_set(0.5)));
    return v_mul(v_mul(x, v_power_of_two(half)), v_power_of_two(v_sub(k, half)));
}
#endif

TARGET OUTLAST_INLINE vec v_exp(vec x)
{
    x = v_min(v_set(710.0), v_max(v_set(-746.0), x)); /* these already give inf and 0 */
    vec k = v_doublings(x);
    return v_scale(v_exp_reduced(x, k), k);
}

/* For |x| up to 700, where the result is a normal float. */
TARGET OUTLAST_INLINE vec v_exp_normal(vec x)
{
    vec k = v_doublings(x);
    return v_mul(v_exp_reduced(x, k), v_power_of_two(k));
}

/* With f = m - 1 and s = f / (m + 1), log m = 2 atanh s = f - s (f - 2 s^2/3 - 2 s^4/5 - ...). */
TARGET OUTLAST_INLINE vec v_log(vec x)
{
    const vec one = v_set(1.0), root_two = v_set(1.4142135623730951);
    vec m = v_mantissa(x), k = v_exponent(x);
    k = v_if_less(root_two, m, v_add(k, one), k);
    m = v_if_less(root_two, m, v_mul(m, v_set(0.5)), m);
    vec f = v_sub(m, one), s = v_div(f, v_add(m, one));
    vec s2 = v_mul(s, s), s4 = v_mul(s2, s2);
    vec even = v_set(2.0 / 19), odd = v_set(2.0 / 21);
    OUTLAST_UNROLL
    for (int i = 15; i >= 3; i -= 4) {
        even = v_fma(even, s4, v_set(2.0 / i));
        odd = v_fma(odd, s4, v_set(2.0 / (i + 2)));
    }
    vec correction = v_sub(v_mul(s2, v_fma(odd, s2, even)), f);
    return v_fma(k, v_set(LOG2_HIGH), v_add(f, v_fma(s, correction, v_mul(k, v_set(LOG2_LOW)))));
}
