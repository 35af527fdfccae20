"""The life of a part, from its row: a distribution's text, a shape and a scale, or an MTBF."""

from functools import lru_cache

from outlast._core.distribution import Distribution
from outlast._data.parts.fields import FAMILIES
from outlast._data.parts.rows import PartRows
from outlast._data.sheets.column import MISSING, token
from outlast._data.sheets.layout import is_number
from outlast._data.sheets.options import option
from outlast._data.units import Unit, converted
from outlast._families.gamma import Gamma
from outlast._families.weibull import Exponential, Weibull
from outlast._lib import arguments as check
from outlast._text import parse_distribution


@lru_cache(maxsize=64)
def _parsed(text: str) -> Distribution:
    """Rows with the same life then share its tables."""
    return parse_distribution("life", text)


@lru_cache(maxsize=64)
def _family(text: str) -> str | None:
    """A family's name alone: "" for a blank, and None for anything else."""
    words = token(text).split()
    if text.lower() in MISSING:
        return ""
    if any("weibull" in word for word in words) and "(" not in text:
        return "weibull"
    if "(" in text or not FAMILIES.meets(words):
        return None
    return "exponential" if any(word.startswith("exp") for word in words) else " ".join(words)


def life_field(parts: PartRows, index: int) -> str:
    """The field that gives this row's life its size, and so its unit."""
    places = parts.sheet.places
    if "life" in places and _family(parts.text(index, "life")) is None:
        return "life"
    if parts.has(index, "mtbf") and not parts.has(index, "scale"):
        return "mtbf"
    return "scale" if "scale" in places else "mtbf" if "mtbf" in places else "life"


def life_unit(parts: PartRows, index: int) -> Unit | None:
    field = life_field(parts, index)
    return parts.unit(index, field) if field in parts.sheet.places else None


def life_of(parts: PartRows, index: int, unit: Unit | None) -> Distribution:
    """In `unit`, if the row's own is known."""
    if (field := life_field(parts, index)) != "life":
        return _from_parameters(parts, index, field, unit)
    if not (text := parts.text(index, "life")):
        raise parts.error(index, "life", "the cell is empty")
    for other in ("shape", "scale", "shift"):
        if parts.has(index, other):
            raise parts.error(index, other, f"the row also has a life, {text!r}; give only one")
    if is_number(text):
        problem = (
            f"{text!r} is no distribution; if it is the mean life, head the column 'MTBF' (or give "
            "--column mtbf=COLUMN), and if it is a Weibull's scale, add a column 'shape'"
        )
        raise parts.error(index, "life", problem)
    own = parts.unit(index, "life")
    try:
        if own and unit and converted(1.0, own, unit) != 1:
            raise ValueError(
                f"a distribution in {own} is not converted to {unit}; write all lives in {own}, "
                f"and state that with {option('unit')}"
            )
        return _parsed(text)
    except ValueError as error:
        raise parts.error(index, "life", error) from None


def _from_parameters(parts: PartRows, index: int, field: str, unit: Unit | None) -> Distribution:
    named_in = "family" if "family" in parts.sheet.places else "life"
    family, has_shape = _family(parts.text(index, named_in)), parts.has(index, "shape")
    if family == "":
        family = "exponential" if field == "mtbf" and not has_shape else "weibull"
    if family not in ("weibull", "gamma", "exponential"):
        raise parts.error(
            index,
            named_in,
            f"a shape and a scale give a Weibull, gamma or exponential life, not "
            f"{parts.text(index, named_in)!r}; leave them empty, and write the distribution out "
            "in a column 'life', as in Lognormal(9.6, 0.7)",
        )
    shape = 1.0
    if has_shape or family != "exponential":
        if "shape" not in parts.sheet.places:
            raise parts.error(index, field, f"a {family} life also needs a column 'shape'")
        shape = parts.number(index, "shape", check.positive)
    if family == "exponential" and shape != 1:
        raise parts.error(index, "shape", "an exponential life has no shape but 1")
    size, shift = parts.time(index, field, check.positive, unit), 0.0
    if parts.has(index, "shift"):
        shift = parts.time(index, "shift", check.non_negative, unit, parts.unit(index, field))

    def life(scale: float, shift: float) -> Distribution:
        if family == "exponential":
            return Exponential(scale, shift=shift)
        return (Gamma if family == "gamma" else Weibull)(shape, scale, shift=shift)

    try:
        if field == "mtbf" and family == "exponential":
            parts.sheet.reading.assume("an MTBF alone is an exponential life, which does not wear")
            size -= shift
        elif field == "mtbf":
            parts.sheet.reading.assume("an MTBF beside a shape is the mean of such a life")
            size = (size - shift) / life(1, 0).mean()
        return life(size, shift)
    except ValueError as error:
        raise parts.error(index, field, error) from None
