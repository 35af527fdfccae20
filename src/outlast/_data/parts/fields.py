"""The fields that kits and catalogs share, and the headings that they go by."""

from outlast._data.sheets.headings import Field, Vocabulary

QUANTITY = "quantity, qty, count, units"
POPULATION = (
    "population, installed base, installed qty, installed quantity, number installed, "
    "number in service, qty in service, number of units, fleet size"
)
PART_FIELDS = {
    "life": Field(["life, lifetime, life distribution", "distribution, law"]),
    "family": Field([]),  # found by its values
    "shape": Field(
        ["shape, weibull shape, beta, weibull beta, shape beta, β", "weibull slope"], is_number=True
    ),
    "scale": Field(
        ["scale, weibull scale, eta, weibull eta, scale eta, η, characteristic life"],
        is_number=True,
    ),
    "shift": Field(["shift, weibull shift"], is_number=True),
    "mtbf": Field(
        ["mtbf, mean time between failures", "mttf, mean time to failure, mean life"],
        is_number=True,
    ),
    "operating": Field(
        [
            "operating, operating units, units operating, number operating, in service, "
            "units in service, installed, installed units, qty installed, quantity installed, "
            "positions",
            QUANTITY,
            POPULATION,
        ],
        is_number=True,
        is_count=True,
    ),
}
LIFE_TIMES = ("scale", "mtbf", "shift", "life")
FAMILIES = Vocabulary("*weibull* exp expon* gamma *normal* *logistic gumbel rayleigh")
PARAMETER_WORDS = Vocabulary("eta η beta β weibull mean mtbf mttf scale life characteristic")
