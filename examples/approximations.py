"""Prints the table in docs/approximations.md: each formula beside the exact answer."""

import outlast as ol

METHODS = ("normal", "shifted-normal", "skew-corrected", "edgeworth")
system = ol.ColdStandby(ol.Weibull(3, 1 / 0.3), operating=2, spares=18)

print("| t | Tail | Exact | " + " | ".join(METHODS) + " |")
print("|---" * (3 + len(METHODS)) + "|")
for t in (8, 14, 20, 24, 29, 33, 38, 42):
    is_lower = system.cdf(t) < 0.5
    exact = system.cdf(t) if is_lower else system.sf(t)
    cdfs = [system.approx_cdf(t, method) for method in METHODS]
    tails = [cdf if is_lower else 1 - cdf for cdf in cdfs]
    cells = " | ".join(f"{tail:.3g} (x {tail / exact:.3g})" for tail in tails)
    print(f"| {t} | {'cdf' if is_lower else 'sf'} | {exact:.3g} | {cells} |")
