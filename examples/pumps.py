"""Four pumps and their store: how long they last, and how many spares a year needs."""

import outlast as ol

YEAR = 8760
pump = ol.Weibull(shape=2.2, scale=12_000)

plant = ol.ColdStandby(pump, operating=4, spares=6)
print(f"mean life {plant.mean():.0f} h; risk within a year {plant.cdf(YEAR):.3g}")

for ages in (None, [500, 4000, 9000, 15_000]):
    spares = ol.spares_needed(pump, operating=4, ages=ages, mission=YEAR, reliability=0.999)
    failures = ol.RenewalProcess(pump, positions=4, ages=ages).mean(YEAR)
    print(f"ages {ages}: {failures:.2f} failures expected, {spares} spares for 99.9%")
