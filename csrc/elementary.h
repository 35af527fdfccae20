/* exp and log on the includer's `vec`, by range reduction and Taylor series; within 2 ulp. */

/* log 2 in two parts; the first times any exponent is exact. */
#define LOG2_HIGH 0.693147180369123816490
#define LOG2_LOW 1.90821492927058770002e-10

TARGET OUTLAST_INLINE vec v_exp(vec x)
{
    static const double inverse_factorial[] = {
        1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,      1.0 / 720,       1.0 / 5040,
        1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800,
    };
    x = v_min(v_set(710.0), v_max(v_set(-746.0), x));
    vec k = v_round(v_mul(x, v_set(1.4426950408889634)));
    vec r = v_fma(k, v_set(-LOG2_LOW), v_fma(k, v_set(-LOG2_HIGH), x));
    vec r2 = v_mul(r, r);
    vec even = v_set(inverse_factorial[10]), odd = v_set(inverse_factorial[11]);
    OUTLAST_UNROLL
    for (int i = 8; i >= 0; i -= 2) {
        even = v_fma(even, r2, v_set(inverse_factorial[i]));
        odd = v_fma(odd, r2, v_set(inverse_factorial[i + 1]));
    }
    return v_scale(v_add(v_set(1.0), v_fma(v_fma(odd, r, even), r2, r)), k);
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
