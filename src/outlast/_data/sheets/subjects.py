"""Words that show a column to be about something other than lives, in any kind of sheet.

No answer rests on these lists. A column whose heading is unknown is judged by its values, and at
worst draws a warning that a known heading would have spared.
"""

from outlast._data.sheets.headings import Vocabulary

IDENTIFIERS = Vocabulary(
    "id ids serial sn name rownames index idx unnamed description barcode uuid *nummer *nr numero "
    "bezeichnung nom *编号* *序号* номер"
)
PARTS = Vocabulary(
    "part pn partno material item article sku component model product artikel* teil* bauteil* "
    "piece pieza modelo modell *物料* *型号*"
)
BATCHES = Vocabulary("batch lot line site plant position location machine asset equipment order")
PROPERTIES = Vocabulary(
    "cost costs price weight mass temperature temp diameter width thickness height area "
    "volume capacity size power voltage current pressure speed rpm flow humidity modulus strain "
    "elongation density rate rating rank percent probability hz khz kg mm um μm kw tb gb year "
    "priority criticality repairs starts *kosten* *preis* gewicht temperatur prix cout precio peso"
)
OTHER_TIMES = Vocabulary(
    "repair mttr ttr down downtime outage labor labour man manhours wait waiting lead leadtime "
    "delay per rated design nominal expected predicted target warranty reparatur* stillstand* "
    "ausfalldauer reparation reparacion *维修* *ремонт*"
)
