"""Units stated in headers and cells, and conversion between them."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple


class Unit(NamedTuple):
    name: str
    measures: str
    size: float


_TABLE = {
    "weight": {"kg kgs kilo kilos kilogram kilograms กก กิโล กิโลกรัม": 1, "t ton tons tonne tonnes mt ตัน": 1000}
    | {"g gram grams กรัม": 0.001, "dt quintal": 100, "lb lbs pounds": 0.45359237},
    "volume": {"m3 cbm ลบม คิว": 1000, "l litre litres liter liters ลิตร": 1, "ft3 cuft": 28.316846592},
    "area": {"rai ไร่": 1600, "ha hectare hectares": 10_000, "acre acres": 4046.8564224, "km2": 1e6, "m2 sqm": 1},
    "time": {"min mins minute minutes นาที": 1, "h hr hrs hour hours ชม ชั่วโมง": 60, "s sec secs seconds วินาที": 1 / 60},
    "length": {"km kms kilometre kilometres kilometer kilometers กม กิโลเมตร": 1, "mi mile miles": 1.609344}
    | {"m metre metres meter meters เมตร": 0.001},
    "speed": {"kph kmh": 1, "mph": 1.609344},
}
UNITS = {
    word: Unit(words.split()[0], measures, size)
    for measures, sizes in _TABLE.items()
    for words, size in sizes.items()
    for word in words.split()
}
# Words that may stand by a number without changing it.
_CURRENCIES = "฿ $ € £ ¥ ₫ thb usd eur gbp baht บาท"
_COUNTED = "pc pcs piece pieces unit units box boxes pallet pallets case cases truck trucks trip day °"
LABELS = frozenset(f"{_CURRENCIES} {_COUNTED} ชิ้น กล่อง ลัง คัน หน่วย เที่ยว".split())
MULTIPLIERS = re.compile(r"\b(\d{2,}s?|k|thousands?|millions?|mn|m ?(thb|usd|eur|baht))\b|พัน|หมื่น|แสน|ล้าน")


def words_of(text: str) -> list[list[str]]:
    """Split `THB per kg` into the words above and below the line."""
    text = (
        text.casefold()
        .replace(".", "")
        .replace("³", "3")
        .replace("²", "2")
        .replace("km/h", "kph")
        .replace("mi/h", "mph")
    )
    return [part.split() for part in re.split(r"/|\bper\b|ต่อ", text, maxsplit=1)]


def is_unit(text: str) -> bool:
    words = [word for part in words_of(text) for word in part]
    return bool(words) and all(word in UNITS or word in LABELS for word in words)


@dataclass
class Converter:
    """Brings every column to one unit of each measure: the one that the model assumes, else the first stated."""

    bases: dict[str, Unit] = field(
        default_factory=lambda: {"time": UNITS["min"], "length": UNITS["km"], "speed": UNITS["kph"]}
    )

    def factor(self, measure: str, stated: str) -> tuple[float, str, list[str]]:
        """The multiplier, the unit that results, and the words left over, for a `measure` such as `weight/area`."""
        factor, names, parts = 1.0, [], words_of(stated)
        for measures, words, power in zip(measure.split("/"), parts, (1, -1), strict=False):
            word = next((word for word in words if word in UNITS and UNITS[word].measures in measures.split("|")), None)
            if word:
                words.remove(word)
                unit = UNITS[word]
                base = self.bases.setdefault(unit.measures, unit)
                factor *= (unit.size / base.size) ** power
                names.append(base.name if power == 1 else f"per {base.name}")
        return factor, " ".join(names), [word for words in parts for word in words if word not in LABELS]
