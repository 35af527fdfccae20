"""The fields that kits and catalogs share, and the headings that they go by."""

from outlast._data.sheets.headings import Field, Vocabulary

QUANTITY = "quantity, qty, count, units"
POPULATION = (
    "population, installed base, installed qty, installed quantity, number installed, "
    "number in service, qty in service, number of units, fleet size"
)
NAME = Field(
    [
        "name, part name",
        "part, part type",
        "item, item name, component, component name",
        "part number, part no, part id, pn, sku, item number, item no",
        "description",
        "id",
    ]
)
COST = Field(
    [
        "cost, price, unit cost, unit price, cost each, price each, cost per unit, "
        "price per unit, spare cost, cost per spare"
    ],
    is_number=True,
)
IN_SERVICE = (
    "operating, operating units, units operating, number operating, in service, "
    "units in service, installed, installed units, qty installed, quantity installed, positions"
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
    "operating": Field([IN_SERVICE, QUANTITY, POPULATION], is_number=True, is_count=True),
}
# "Age" alone may be that of the machine, of the design or of the stock, so it only draws a warning.
# A list is no evidence of a table's decimal mark, so the field does not count as one of numbers.
AGES = Field(
    ["ages", "unit ages, current age, current ages, age now, age in service, ages in service"]
)
# "Replacement interval" may be a schedule that takes no heed of ages, so it only draws a warning.
LIFE_LIMIT = Field(
    [
        "life limit",
        "service life limit, lifetime limit, age limit, hard time, hard time limit, hard life, "
        "hard time interval, safe life, retirement life, retirement age, retire at, discard at, "
        "discard life, scrap life, replace at, replace at age, replace after, replacement age, "
        "planned replacement age, preventive replacement age, tbo, time between overhaul, "
        "time between overhauls, overhaul life, overhaul limit, overhaul at",
    ],
    is_number=True,
)
LEAD_TIME = Field(
    [
        "lead time",
        "resupply time, replenishment time, delivery time, planned delivery time, "
        "resupply lead time, replenishment lead time, procurement lead time, purchase lead time, "
        "supplier lead time, repair lead time, order lead time, lt, tat, repair tat, turnaround, "
        "turnaround time, repair turnaround, repair turnaround time",
    ],
    is_number=True,
)
ORDER_QUANTITY = Field(
    ["order quantity, order qty", "reorder quantity, reorder qty, order size, lot size, eoq"],
    is_number=True,
)
REORDER_POINT = Field(
    [
        "reorder point, reorder level, order point, rop",
        "min, minimum, min stock, minimum stock, min level, minimum level, min stock level, "
        "minimum stock level",
    ],
    is_number=True,
)
MAX = Field(
    [
        "max, maximum, max stock, maximum stock, max level, maximum level, max stock level, "
        "maximum stock level, max qty, order up to, order up to level"
    ],
    is_number=True,
)
LIFE_TIMES = ("scale", "mtbf", "shift", "life")
# Those that are converted to the unit of the life.
SERVICE_TIMES = ("mission", "lead_time", "ages", "life_limit")
FAMILIES = Vocabulary("*weibull* exp expon* gamma *normal* *logistic gumbel rayleigh")
AGE_WORDS = Vocabulary("age ages")
USAGE_WORDS = Vocabulary(
    "since tsn tso tsi tsr csn cso run running operating operated flight flying flown fh efh block "
    "engine motor meter odometer mileage usage accumulated betriebs* lauf* flug*"
)
RESUPPLY_WORDS = Vocabulary(
    "lead leadtime lt tat turnaround delivery resupply replenishment transit transport shipping "
    "customs review repair procurement processing receipt delay liefer* wiederbeschaffung*"
)
AVAILABILITY_WORDS = Vocabulary("availability avail uptime ao verfugbarkeit disponibili*")
AVAILABILITY_ADVICE = (
    "a catalog's target is a fill rate, or a mission's reliability; for an availability, use "
    "outlast stock --availability"
)
PARAMETER_WORDS = Vocabulary("eta η beta β weibull mean mtbf mttf scale life characteristic")
LIMIT_ASSUMPTION = "a replacement at the life limit takes a spare, and counts as a failure"
STOCK_ASSUMPTIONS = (
    "the fleet is long in service, orders take the lead time, and positions go on failing while "
    "they wait"
)
