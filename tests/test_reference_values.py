"""Values computed without this library: in high precision, or by a plain positive walk."""

import pytest
from scipy import stats

import outlast as ol

# Each kind is held to about ten times its worst error, which is far inside the promise.
TOLERANCES = {
    ol.ColdStandby: 1e-10,
    ol.WarmStandby: 1e-10,
    ol.RenewalProcess: 1e-12,
    ol.Bundle: 1e-12,
    ol.BundleChain: 4e-12,
    ol.RepairablePair: 4e-12,
}
# Each case: the model, and rows of function, time and value.
CASES = [
    (
        ol.ColdStandby(ol.Weibull(shape=2.2, scale=12000.0), operating=4, spares=6, ages="steady"),
        [
            ("cdf", 100.0, 3.2215316269825114e-23),
            ("cdf", 8760.0, 0.0054559895100774105),
            ("sf", 20000.0, 0.2580070609674419),
            ("sf", 40000.0, 2.967906727225228e-07),
        ],
    ),
    (
        ol.ColdStandby(ol.Gamma(shape=0.5, scale=2.0), operating=3, spares=10, ages="steady"),
        [
            ("cdf", 0.01, 1.823763984311158e-15),
            ("cdf", 1.0, 0.004774227757932796),
            ("sf", 4.0, 0.40308170686894235),
            ("sf", 40.0, 1.367452092955024e-20),
        ],
    ),
    (
        ol.ColdStandby(ol.Weibull(shape=3.0, scale=3.3333333333333335), operating=2, spares=18),
        [
            ("cdf", 8.0, 1.911957924981846e-24),
            ("cdf", 14.0, 1.3364924304043998e-11),
            ("cdf", 20.0, 7.18823338279763e-05),
            ("cdf", 24.21, 0.024904951197366465),
            ("sf", 28.92, 0.4976447165788608),
            ("sf", 33.17, 0.041590476426367685),
        ],
    ),
    (
        ol.ColdStandby(ol.Weibull(shape=1.5, scale=1.0), operating=10, spares=100),
        [
            ("cdf", 3.0, 2.6257952045235427e-40),
            ("cdf", 5.0, 4.764537878925254e-16),
            ("cdf", 8.0, 0.014344021964016294),
            ("sf", 9.5, 0.39149200998498135),
            ("sf", 11.0, 0.005518292579155817),
            ("sf", 14.0, 1.512322191688262e-11),
            ("sf", 20.0, 2.957285079426439e-43),
        ],
    ),
    (
        ol.ColdStandby(ol.Weibull(shape=0.5, scale=1.0), operating=3, spares=6),
        [
            ("cdf", 1e-08, 6.0752678009256945e-28),
            ("cdf", 0.001, 1.700240143394556e-10),
            ("cdf", 0.3, 0.011254680611571997),
            ("sf", 3.0, 0.38174461341592797),
            ("sf", 30.0, 3.0715807826657354e-05),
            ("sf", 300.0, 4.303762344210253e-21),
        ],
    ),
    (
        ol.ColdStandby(ol.Weibull(shape=8.0, scale=1.0), operating=4, spares=6),
        [
            ("cdf", 0.5, 2.734635161814458e-29),
            ("cdf", 0.9, 4.260050828069263e-15),
            ("cdf", 1.3, 3.7715575177784646e-07),
            ("cdf", 1.7, 0.01840411771809677),
            ("cdf", 1.9, 0.3236064780450769),
            ("sf", 2.2, 0.009251741966154128),
        ],
    ),
    (
        ol.ColdStandby(ol.Weibull(shape=2.2, scale=12000.0), operating=500, spares=40),
        [
            ("cdf", 1000.0, 2.456717816521235e-38),
            ("cdf", 2500.0, 4.610875588531107e-08),
            ("cdf", 3800.0, 0.37445110307866775),
            ("sf", 5000.0, 5.07875367394868e-05),
            ("sf", 8760.0, 1.4794512581418788e-58),
        ],
    ),
    (
        ol.ColdStandby(ol.Gamma(shape=2.0, scale=5.0), operating=2, spares=5),
        [
            ("cdf", 0.1, 1.6929851864236316e-26),
            ("cdf", 10.0, 0.000594472985062783),
            ("cdf", 30.0, 0.48121870918165854),
            ("sf", 57.5, 0.006774457100447061),
            ("sf", 200.0, 1.743965901481295e-21),
        ],
    ),
    (
        ol.ColdStandby(ol.Gamma(shape=0.3, scale=1.0), operating=1, spares=4),
        [
            ("cdf", 1e-20, 7.522527780636769e-31),
            ("cdf", 0.0001, 7.522076445089201e-07),
            ("cdf", 1.0, 0.4275932955291202),
            ("sf", 10.0, 0.0001697424355528264),
            ("sf", 90.0, 8.819945436737088e-39),
        ],
    ),
    (
        ol.ColdStandby(ol.Gamma(shape=2.5, scale=1.0), operating=100, spares=10000),
        [
            ("cdf", 235.0, 1.4562595669775454e-24),
            ("cdf", 245.0, 0.00012361882977187549),
            ("sf", 251.0, 0.4408740312671709),
            ("sf", 257.0, 4.762916214452147e-05),
            ("sf", 268.0, 1.018807822207784e-26),
        ],
    ),
    (
        ol.ColdStandby(ol.Exponential(scale=1.0, shift=1.0), operating=2, spares=4),
        [
            ("cdf", 3.5, 0.012516726211989097),
            ("cdf", 5.0, 0.42019771766972247),
            ("sf", 8.0, 0.026951196046823212),
            ("sf", 30.0, 1.3168451983403407e-18),
        ],
    ),
    (
        ol.ColdStandby(
            ol.Mixture(
                components=[ol.Exponential(scale=1.0), ol.Exponential(scale=0.25)],
                weights=[0.2, 0.8],
            ),
            operating=3,
            spares=17,
        ),
        [
            ("cdf", 0.05, 4.980702090355368e-22),
            ("cdf", 0.6, 4.2899562734700015e-05),
            ("sf", 2.25, 0.4357314557904845),
            ("sf", 3.73, 0.04202360443400152),
            ("sf", 20.0, 1.0663532929102716e-18),
        ],
    ),
    (
        ol.ColdStandby(
            ol.Mixture(
                components=[ol.Exponential(scale=1.0), ol.Exponential(scale=0.25)],
                weights=[0.2, 0.8],
            ),
            operating=3,
            spares=97,
        ),
        [
            ("cdf", 4.0, 4.895487189756155e-16),
            ("cdf", 9.07, 0.009456198301051866),
            ("sf", 12.92, 0.4717510103522936),
            ("sf", 16.38, 0.04363784196345949),
            ("sf", 40.0, 1.6035969199789551e-18),
        ],
    ),
    (
        ol.ColdStandby(ol.Lognormal(mu=0.0, sigma=1.0), operating=2, spares=1),
        [
            ("cdf", 0.002, 6.623973332664768e-20),
            ("cdf", 0.1, 0.00012459929775513278),
            ("sf", 1.5, 0.39264822076626393),
            ("sf", 20.0, 8.619820623232446e-06),
            ("sf", 1000.0, 1.8469900351649078e-23),
        ],
    ),
    (
        ol.ColdStandby(stats.invgauss(mu=0.5, scale=2.0), operating=3, spares=12),
        [
            ("cdf", 0.5, 3.2784080220319964e-42),
            ("cdf", 2.0, 9.317236484482183e-06),
            ("sf", 4.5, 0.463091626815419),
            ("sf", 9.0, 5.9373331025540714e-05),
            ("sf", 30.0, 7.28897733103992e-32),
        ],
    ),
    (
        ol.ColdStandby(stats.uniform(loc=0.0, scale=1.0), operating=2, spares=7),
        [
            ("cdf", 0.1, 6.208664021164024e-11),
            ("cdf", 1.0, 0.004943783068783069),
            ("sf", 2.2, 0.3944453560296295),
            ("sf", 3.1, 0.009189177131249995),
        ],
    ),
    (
        ol.ColdStandby(
            [
                ol.Weibull(shape=1.5, scale=1.0),
                ol.Gamma(shape=3.0, scale=0.4),
                ol.Exponential(scale=2.0),
            ],
            operating=3,
            spares=8,
        ),
        [
            ("cdf", 0.2, 2.507360215462821e-13),
            ("cdf", 1.5, 0.0008375944205325646),
            ("sf", 4.0, 0.40512237340700513),
            ("sf", 12.0, 9.091580504361293e-11),
        ],
    ),
    (
        ol.ColdStandby(ol.Gamma(shape=3, scale=1.0), operating=3, spares=5, ages=[0, 2.0, 9.0]),
        [
            ("cdf", 0.3, 4.918244719120051e-14),
            ("cdf", 2.0, 0.00046244404156896025),
            ("cdf", 5.0, 0.3456286059251373),
            ("sf", 20.0, 7.709454662053845e-11),
        ],
    ),
    (
        ol.ColdStandby(ol.Weibull(shape=2.0, scale=1.0), operating=2, spares=6, switch=0.98),
        [
            ("cdf", 0.1, 0.0003986180697027829),
            ("cdf", 1.0, 0.029823485518017133),
            ("sf", 3.2, 0.4690087177784715),
            ("sf", 7.0, 2.8031074302079407e-07),
        ],
    ),
    (
        ol.RenewalProcess(ol.Weibull(shape=0.5, scale=1.0)),
        [
            ("mean", 0.01, 0.10287748552280304),
            ("var", 0.01, 0.108776526571468),
            ("mean", 1.0, 1.3079842642114996),
            ("var", 1.0, 2.0746262238692537),
            ("mean", 20.0, 11.846813254004378),
            ("var", 20.0, 39.33738746182543),
        ],
    ),
    (
        ol.RenewalProcess(ol.Weibull(shape=2.0, scale=1.0)),
        [
            ("mean", 0.1, 0.009966777484748472),
            ("var", 0.1, 0.00990068546590753),
            ("mean", 1.0, 0.7536912775370401),
            ("var", 1.0, 0.4462457432716951),
            ("mean", 10.0, 10.920411443322882),
            ("var", 10.0, 3.1997424547972644),
        ],
    ),
    (
        ol.RenewalProcess(ol.Weibull(shape=5.0, scale=1.0)),
        [
            ("mean", 0.5, 0.03077063067135046),
            ("var", 0.5, 0.02983152933541949),
            ("mean", 1.5, 1.1326889685919397),
            ("var", 1.5, 0.11706290883746621),
            ("mean", 3.0, 2.803128296183494),
            ("var", 3.0, 0.2778868709347307),
        ],
    ),
    (
        ol.RenewalProcess(ol.Gamma(shape=2.0, scale=1.0)),
        [
            ("mean", 1.0, 0.28383382080915315),
            ("var", 1.0, 0.24368763095114776),
            ("mean", 20.0, 9.75),
            ("var", 20.0, 5.0625),
            ("mean", 2000.0, 999.75),
            ("var", 2000.0, 500.0625),
        ],
    ),
    (
        ol.Bundle(ol.Weibull(shape=5.0, scale=1.0), 1),
        [
            ("cdf", 0.01, 9.999999999500001e-11),
            ("cdf", 0.9, 0.4459442690988904),
            ("sf", 2.0, 1.2664165549094176e-14),
        ],
    ),
    (
        ol.Bundle(ol.Weibull(shape=5.0, scale=1.0), 40),
        [
            ("cdf", 0.4, 5.6203344898511e-10),
            ("cdf", 0.5, 0.000771941242757056),
            ("sf", 0.625, 0.49155457281390696),
            ("sf", 0.8, 2.792253521597106e-05),
            ("sf", 1.0, 5.93573673490666e-18),
        ],
    ),
    (
        ol.Bundle(ol.Weibull(shape=10.0, scale=1.0), 300),
        [
            ("cdf", 0.6, 3.5522038936587475e-25),
            ("cdf", 0.7, 0.01960748589811099),
            ("sf", 0.73, 0.38420441750775136),
            ("sf", 0.78, 1.4282200161832043e-05),
            ("sf", 0.85, 1.0227123077047709e-22),
        ],
    ),
    (
        ol.Bundle(ol.Weibull(shape=0.8, scale=1.0), 60),
        [
            ("cdf", 0.05, 2.064937799688332e-23),
            ("cdf", 0.3, 0.024695886604726228),
            ("sf", 0.45, 0.43221622628983186),
            ("sf", 1.5, 1.4460880601571813e-13),
        ],
    ),
    (
        ol.Bundle(stats.uniform(loc=0.0, scale=1.0), 100),
        [
            ("cdf", 0.1, 1.3645755342551203e-18),
            ("cdf", 0.2, 0.0025790499424802964),
            ("sf", 0.27, 0.39224816104483584),
            ("sf", 0.4, 2.752255083209864e-07),
            ("sf", 0.6, 8.433573685784656e-30),
        ],
    ),
    (
        ol.Bundle(ol.Lognormal(mu=0.0, sigma=0.3), 120),
        [
            ("cdf", 0.5, 1.6858153656012643e-11),
            ("cdf", 0.62, 0.20076895321264304),
            ("sf", 0.68, 0.05503517470946121),
            ("sf", 0.9, 5.906121960861574e-20),
        ],
    ),
    (
        ol.Bundle(
            ol.Mixture(
                components=[ol.Weibull(shape=12.0, scale=1.0), ol.Weibull(shape=12.0, scale=2.0)],
                weights=[0.5, 0.5],
            ),
            150,
        ),
        [
            ("cdf", 0.65, 4.941727860126789e-20),
            ("cdf", 0.78, 0.05065203893836279),
            ("sf", 0.85, 0.10865879610464095),
            ("sf", 1.1, 2.7586332085576025e-07),
        ],
    ),
    (
        ol.BundleChain(ol.Weibull(shape=5.0, scale=1.0), 40, 100),
        [
            ("cdf", 0.3, 6.038193079886997e-20),
            ("cdf", 0.45, 0.00023747922666271967),
            ("cdf", 0.52, 0.3501712757833927),
            ("sf", 0.6, 6.2826294541081985e-15),
        ],
    ),
    (
        ol.Bundle(ol.Weibull(shape=5.0, scale=1.0), 1000),
        [
            ("cdf", 0.55, 8.804472836787418e-09),
            ("cdf", 0.5934, 0.3285845168702095),
            ("sf", 0.61, 0.06925108714031336),
        ],
    ),
    (
        ol.Bundle(ol.Weibull(shape=5.0, scale=1.0), 10000),
        [("cdf", 0.5934, 0.3807721659485549)],
    ),
    (
        ol.Bundle(ol.Weibull(shape=5.0, scale=1.0), 100000),
        [("cdf", 0.5934, 0.4181572684246628)],
    ),
    (
        ol.Bundle(ol.Weibull(shape=5.0, scale=1.0), 1000000),
        [("cdf", 0.5934, 0.4446454818766984)],
    ),
    (
        ol.BundleChain(ol.Weibull(shape=10.0, scale=1.0), 100000, 100000),
        [
            ("cdf", 0.714, 9.584161210295108e-07),
            ("cdf", 0.7155, 0.14897044792927835),
            ("sf", 0.7159, 0.135771098348886),
        ],
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=2.0, scale=5.0),
            ol.Exponential(scale=3.0),
            inspection=ol.Exponential(scale=8.0),
            maintenance=ol.Exponential(scale=1.0),
            strategy="rigid",
        ),
        [
            ("cdf", 0.01, 7.796635883614331e-07),
            ("cdf", 1.0, 0.006448872678227677),
            ("cdf", 10.0, 0.24514265848315625),
            ("sf", 100.0, 0.020735725002854824),
            ("sf", 2000.0, 2.1281674512828354e-35),
        ],
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=2.0, scale=5.0),
            ol.Exponential(scale=3.0),
            inspection=ol.Exponential(scale=8.0),
            maintenance=ol.Exponential(scale=1.0),
            strategy="sliding",
        ),
        [
            ("cdf", 0.01, 8.287574311036701e-10),
            ("cdf", 1.0, 0.0005100764462284703),
            ("cdf", 10.0, 0.07023321314719465),
            ("sf", 100.0, 0.292514504048962),
            ("sf", 2000.0, 7.0259871848445915e-12),
        ],
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=2.0, scale=5.0),
            ol.Exponential(scale=3.0),
            inspection=ol.Exponential(scale=8.0),
            maintenance=ol.Exponential(scale=1.0),
            strategy="economical",
        ),
        [
            ("cdf", 0.01, 8.287569141980328e-10),
            ("cdf", 1.0, 0.0005075708644992218),
            ("cdf", 10.0, 0.06732389320419473),
            ("sf", 100.0, 0.2943886919308923),
            ("sf", 2000.0, 6.729221337877499e-12),
        ],
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=3.0, scale=1000.0),
            ol.Exponential(scale=0.5),
            inspection=ol.Exponential(scale=2000.0),
            maintenance=ol.Exponential(scale=0.05),
            strategy="rigid",
        ),
        [
            ("cdf", 100.0, 1.2864851190209613e-06),
            ("cdf", 8760.0, 0.0005259670581441458),
            ("cdf", 1000000.0, 0.06300286749172426),
            ("sf", 100000000.0, 0.0014856611113363899),
        ],
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=3.0, scale=1000.0),
            ol.Exponential(scale=0.5),
            inspection=ol.Exponential(scale=2000.0),
            maintenance=ol.Exponential(scale=0.05),
            strategy="sliding",
        ),
        [
            ("cdf", 100.0, 2.4270155836337095e-14),
            ("cdf", 8760.0, 2.0856142401500262e-10),
            ("cdf", 1000000.0, 2.6316677937759873e-08),
            ("cdf", 100000000.0, 2.633858878938396e-06),
        ],
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=3.0, scale=1000.0),
            ol.Exponential(scale=0.5),
            inspection=ol.Exponential(scale=2000.0),
            maintenance=ol.Exponential(scale=0.05),
            strategy="economical",
        ),
        [
            ("cdf", 100.0, 2.4269991641805446e-14),
            ("cdf", 8760.0, 2.0857575324831816e-10),
            ("cdf", 1000000.0, 2.6319641663980973e-08),
            ("cdf", 100000000.0, 2.6341564190592594e-06),
        ],
    ),
    (
        ol.WarmStandby(ol.Weibull(shape=2.0, scale=100.0), operating=1, spares=1, dormancy=0.3),
        [
            ("cdf", 1.0, 3.116496055405995e-09),
            ("cdf", 50.0, 0.01701276163233042),
            ("sf", 150.0, 0.4814701698645047),
            ("sf", 300.0, 0.009812186316533385),
        ],
    ),
    (
        ol.WarmStandby(ol.Weibull(shape=2.2, scale=12000.0), operating=4, spares=6, dormancy=0.1),
        [
            ("cdf", 500.0, 2.9640209486939135e-23),
            ("cdf", 8760.0, 0.00015194834544648641),
            ("cdf", 15000.0, 0.0683732939376232),
            ("sf", 22000.0, 0.31676893225387265),
        ],
    ),
    (
        ol.WarmStandby(ol.Weibull(shape=0.7, scale=5.0), operating=3, spares=4, dormancy=0.5),
        [
            ("cdf", 0.001, 1.2962341891108056e-12),
            ("cdf", 1.0, 0.013142956275721238),
            ("sf", 6.0, 0.4859121644275051),
            ("sf", 25.0, 0.0052769095938662676),
        ],
    ),
    (
        ol.WarmStandby(
            ol.Weibull(shape=1.5, scale=10.0),
            operating=5,
            spares=7,
            shelf_life=ol.Weibull(shape=1.5, scale=40.0),
        ),
        [
            ("cdf", 0.5, 6.477765863387285e-16),
            ("cdf", 6.0, 0.0010307869271057655),
            ("cdf", 14.0, 0.4011137282720064),
            ("sf", 25.0, 0.007603290780585068),
        ],
    ),
    (
        ol.ColdStandby(
            ol.Weibull(shape=2.0, scale=10.0),
            operating=3,
            spares=5,
            spare_life=ol.Weibull(shape=2.0, scale=16.0),
        ),
        [
            ("cdf", 1.0, 1.0179190439602558e-15),
            ("cdf", 12.0, 0.0023322110887686602),
            ("cdf", 25.0, 0.4186342837440079),
        ],
    ),
]

# Each case: the pair, and its mean, alpha and cycle mean.
PAIR_CONSTANTS = [
    (
        ol.RepairablePair(
            ol.Weibull(shape=2.5, scale=100.0),
            ol.Lognormal(mu=3.0, sigma=0.6),
            inspection=ol.Fixed(value=40.0),
            maintenance=ol.Gamma(shape=2.0, scale=8.0),
            strategy="rigid",
        ),
        (671.3244078277636, 0.06182179895308456, 38.876846129056055),
    ),
    (
        ol.RepairablePair(
            ol.Weibull(shape=2.5, scale=100.0),
            ol.Lognormal(mu=3.0, sigma=0.6),
            inspection=ol.Fixed(value=40.0),
            maintenance=ol.Gamma(shape=2.0, scale=8.0),
            strategy="sliding",
        ),
        (1812.6849220309111, 0.022413782135486972, 38.876846129056055),
    ),
    (
        ol.RepairablePair(
            ol.Weibull(shape=2.5, scale=100.0),
            ol.Lognormal(mu=3.0, sigma=0.6),
            inspection=ol.Fixed(value=40.0),
            maintenance=ol.Gamma(shape=2.0, scale=8.0),
            strategy="economical",
        ),
        (1818.3886609901117, 0.022051013699895282, 38.876846129056055),
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=2.0, scale=5.0),
            ol.Exponential(scale=3.0),
            inspection=ol.Exponential(scale=8.0),
            maintenance=ol.Exponential(scale=1.0),
            strategy="rigid",
        ),
        (27.902546702386235, 0.2146975369077046, 4.970414201183432),
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=2.0, scale=5.0),
            ol.Exponential(scale=3.0),
            inspection=ol.Exponential(scale=8.0),
            maintenance=ol.Exponential(scale=1.0),
            strategy="sliding",
        ),
        (82.12379049368235, 0.06987252504484039, 4.970414201183432),
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=2.0, scale=5.0),
            ol.Exponential(scale=3.0),
            inspection=ol.Exponential(scale=8.0),
            maintenance=ol.Exponential(scale=1.0),
            strategy="economical",
        ),
        (82.58219151264115, 0.07890525301089482, 4.970414201183432),
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=3.0, scale=1000.0),
            ol.Exponential(scale=0.5),
            inspection=ol.Exponential(scale=2000.0),
            maintenance=ol.Exponential(scale=0.05),
            strategy="rigid",
        ),
        (15357088.327418821, 9.164775000842098e-05, 1407.4074074074074),
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=3.0, scale=1000.0),
            ol.Exponential(scale=0.5),
            inspection=ol.Exponential(scale=2000.0),
            maintenance=ol.Exponential(scale=0.05),
            strategy="sliding",
        ),
        (37966736755193.25, 3.706948676061328e-11, 1407.4074074074074),
    ),
    (
        ol.RepairablePair(
            ol.Gamma(shape=3.0, scale=1000.0),
            ol.Exponential(scale=0.5),
            inspection=ol.Exponential(scale=2000.0),
            maintenance=ol.Exponential(scale=0.05),
            strategy="economical",
        ),
        (37962448097482.61, 3.707257576228732e-11, 1407.4074074074074),
    ),
    (
        ol.RepairablePair(ol.Weibull(shape=2.0, scale=1000.0), ol.Lognormal(mu=1.0, sigma=0.5)),
        (72748026.67425399, 1.218229225235894e-05, 886.226925452758),
    ),
    (
        ol.RepairablePair(ol.Exponential(scale=100.0), ol.Fixed(value=2.0)),
        (5150.166665555566, 0.0198013266932447, 100.0),
    ),
]

# Each case: the pair, and rows of time and cdf from four million simulated runs.
SIMULATED_PAIRS = [
    (
        ol.RepairablePair(
            ol.Weibull(shape=2.5, scale=100.0),
            ol.Lognormal(mu=3.0, sigma=0.6),
            inspection=ol.Fixed(value=40.0),
            maintenance=ol.Gamma(shape=2.0, scale=8.0),
            strategy="rigid",
        ),
        [
            (60.0, 0.0119885),
            (79.0, 0.02935725),
            (81.0, 0.06347),
            (400.0, 0.43760125),
            (2000.0, 0.95684025),
        ],
    ),
    (
        ol.RepairablePair(
            ol.Weibull(shape=2.5, scale=100.0),
            ol.Lognormal(mu=3.0, sigma=0.6),
            inspection=ol.Fixed(value=40.0),
            maintenance=ol.Gamma(shape=2.0, scale=8.0),
            strategy="sliding",
        ),
        [
            (60.0, 0.01005375),
            (79.0, 0.01959875),
            (81.0, 0.02026325),
            (400.0, 0.1822365),
            (2000.0, 0.6690785),
        ],
    ),
    (
        ol.RepairablePair(
            ol.Weibull(shape=2.5, scale=100.0),
            ol.Lognormal(mu=3.0, sigma=0.6),
            inspection=ol.Fixed(value=40.0),
            maintenance=ol.Gamma(shape=2.0, scale=8.0),
            strategy="economical",
        ),
        [
            (60.0, 0.01005375),
            (79.0, 0.01958825),
            (81.0, 0.0202495),
            (400.0, 0.1808215),
            (2000.0, 0.66802275),
        ],
    ),
]
# A pair's times and strategy; and its unavailability, repair rate and maintenance rate.
WORN = ol.Weibull(2.5, 100), ol.Lognormal(3, 0.6), 40, ol.Gamma(2, 8)
LONG_RUNS = [
    ((*WORN, "rigid"), (0.01753255290600451, 0.002432140442704651, 0.022839133976845342)),
    ((*WORN, "sliding"), (0.006633224361392928, 0.002531661307611227, 0.02273513077519939)),
    ((*WORN, "economical"), (0.006866250128779343, 0.0034418609751046612, 0.020488035181442422)),
    (
        (ol.Weibull(2, 1000), ol.Lognormal(1, 0.5), None, None, "rigid"),
        (2.326973401105802e-08, 0.0011283791408384296, 0.0),
    ),
]


@pytest.mark.parametrize(("given", "expected"), LONG_RUNS, ids=repr)
def test_long_runs(given, expected):
    life, repair, inspection, maintenance, strategy = given
    run = ol.RepairablePair(
        life, repair, inspection=inspection, maintenance=maintenance, strategy=strategy
    ).long_run
    found = run.unavailability, run.repair_rate, run.maintenance_rate
    assert found == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(("model", "rows"), CASES, ids=[repr(c[0]) for c in CASES])
def test_reference_values(model, rows):
    tolerance = TOLERANCES[type(model)]
    for function, t, expected in rows:
        assert getattr(model, function)(t) == pytest.approx(expected, rel=tolerance, abs=0)


def test_a_system_of_lives_that_are_cut_short():
    life = ol.Series([ol.Exponential(10.0), ol.Fixed(4.0)])
    system = ol.ColdStandby(life, operating=3, spares=8)
    expected = [4.142197536190125e-11, 0.0001314389312049533, 0.06586797061473576]
    assert system.cdf([1.0, 5.0, 8.5]) == pytest.approx(expected, rel=1e-8, abs=0)
    assert system.sf(11.5) == pytest.approx(0.45575187365073744, rel=1e-8, abs=0)


def test_a_store_of_lives_that_are_cut_short():
    store = ol.Stock(
        ol.Series([ol.Exponential(scale=100.0), ol.Fixed(value=30.0)]),
        operating=12,
        lead_time=45.0,
        spares=26,
    )
    expected = {
        "risk": 0.014091216260521894,
        "fill_rate": 0.9859087837394781,
        "shortage": 0.008233346436098833,
        "backorders": 0.011988144568137097,
        "on_hand": 5.177190211613691,
        "mean_wait": 0.02589257199912143,
        "availability": 0.999001984981682,
    }
    found = {name: getattr(store, name) for name in expected}
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("pair", "expected"), PAIR_CONSTANTS, ids=repr)
def test_pair_constants(pair, expected):
    found = pair.mean(), pair.asymptotics.alpha, pair.asymptotics.cycle_mean
    assert found == pytest.approx(expected, rel=1e-13, abs=0)


@pytest.mark.parametrize(("pair", "rows"), SIMULATED_PAIRS, ids=repr)
def test_simulated_pairs(pair, rows):
    for t, expected in rows:
        assert pair.cdf(t) == pytest.approx(expected, abs=0.00125)  # five standard errors


# Each case: failure times, survivors' ages, the shape, positions, spares, and the cdf by time.
PREDICTIVE = [
    (
        [800.0, 1900.0],
        [2500.0, 4000.0],
        1,
        5,
        6,
        {100.0: 7.386426220125566e-09, 1000.0: 0.003714546687801514, 8760.0: 0.5831495081125537},
    ),
    (
        [],
        [3000.0] * 12,
        2.0,
        12,
        3,
        {500.0: 3.7904696625819026e-07, 3000.0: 0.05217313691201292, 8760.0: 0.6172779749455108},
    ),
    (
        [],
        [3000.0, 4100.0, 5200.0],
        (1.5, 3.5),
        3,
        2,
        {1000.0: 0.00011686084087766965, 8760.0: 0.5065829034242441},
    ),
    (
        [2427.0, 3012.9, 3320.7, 4496.2, 4726.5, 5183.6],
        [5184.6] * 34,
        None,
        20,
        14,
        {3000.0: 8.96535224635409e-07, 6000.0: 0.0006944179688183995, 8760.0: 0.20062350818572883},
    ),
    (
        [
            *(19.4, 23.9, 39.0, 48.1, 56.4, 74.8, 87.3, 137.8, 180.3),
            *(213.2, 217.3, 250.4, 276.6, 324.4, 369.5, 454.8, 543.1, 636.6),
            *(720.7, 853.6, 936.8, 1072.5, 1077.3, 1802.4, 1834.9),
        ],
        [],
        None,
        3,
        12,
        {100.0: 2.6047027016112904e-07, 600.0: 0.003729681864414075, 2000.0: 0.46586626764024847},
    ),
]


@pytest.mark.parametrize(
    ("failures", "survivors", "shape", "operating", "spares", "risks"), PREDICTIVE
)
def test_systems_of_an_estimated_life(failures, survivors, shape, operating, spares, risks):
    failed = [True] * len(failures) + [False] * len(survivors)
    life = ol.posterior(ol.LifeData(failures + survivors, failed=failed), shape=shape)
    system = ol.ColdStandby(life, operating=operating, spares=spares)
    assert system.cdf(list(risks)) == pytest.approx(list(risks.values()), rel=1e-6, abs=0)
