"""Units that files use, and their way to the metric ones that are stored."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    name: str
    label: str
    # As they end a column's name, once it has lost all but its letters and digits.
    spellings: str
    factor: float = 1.0
    offset: float = 0.0

    def to_metric(self, number: float) -> float:
        if self.factor == 1:
            return number
        return float(f"{(number + self.offset) * self.factor:.12g}")


Units = tuple[Unit, ...]

# Lengths that would be longer than this as centimetres are millimetres.
LONGEST_RIVER_FISH_MM = 2000

_MM = ("mm", "millimetres", "mm millimetres millimeters")
_CM = ("cm", "centimetres", "cm centimetres centimeters")
_M = ("m", "metres", "m metres meters")
_KM = ("km", "kilometres", "km kilometres kilometers")
_IN = ("in", "inches", "in inch inches")
_FT = ("ft", "feet", "ft feet")
_MI = ("mi", "miles", "mi mile miles")

# The first of each is the stored unit.
MILLIMETRES = (Unit(*_MM), Unit(*_CM, 10), Unit(*_IN, 25.4))
METRES = (
    Unit(*_M),
    Unit(*_FT, 0.3048),
    Unit("yd", "yards", "yd yards", 0.9144),
    Unit(*_KM, 1000),
    Unit(*_MI, 1609.344),
)
SMALL_METRES = (Unit(*_M), Unit(*_CM, 0.01), Unit(*_MM, 0.001), Unit(*_IN, 0.0254), Unit(*_FT, 0.3048))
KILOMETRES = (Unit(*_KM), Unit(*_MI, 1.609344), Unit(*_M, 0.001))
GRAMS = (
    Unit("g", "grams", "g gm gr gms grams"),
    Unit("kg", "kilograms", "kg kilograms", 1000),
    Unit("oz", "ounces", "oz ounces", 28.349523125),
    Unit("lb", "pounds", "lb lbs pounds", 453.59237),
)
SQUARE_METRES = (
    Unit("m2", "square metres", "m2 sqm msq m"),
    Unit("ft2", "square feet", "ft2 sqft ftsq", 0.09290304),
    Unit("ha", "hectares", "ha hectares", 10_000),
    Unit("acre", "acres", "ac acre acres", 4046.8564224),
)
CELSIUS = (
    Unit("c", "degrees Celsius", "c degc oc celsius"),
    Unit("f", "degrees Fahrenheit", "f degf of fahrenheit", 5 / 9, -32),
)
_S = ("s", "seconds", "s sec secs seconds")
_MIN = ("min", "minutes", "min mins minutes")
_H = ("h", "hours", "h hr hrs hours")
SECONDS = (Unit(*_S), Unit(*_MIN, 60), Unit(*_H, 3600))
HOURS = (Unit(*_H), Unit(*_MIN, 1 / 60), Unit("d", "days", "d days", 24))
CUBIC_METRES_A_SECOND = (
    Unit("m3/s", "cubic metres a second", "m3s m3sec cms cumecs"),
    Unit("cfs", "cubic feet a second", "cfs ft3s ft3sec", 0.028316846592),
    Unit("l/s", "litres a second", "ls lps", 0.001),
)
METRES_A_SECOND = (
    Unit("m/s", "metres a second", "ms mps msec"),
    Unit("ft/s", "feet a second", "fts fps ftsec", 0.3048),
    Unit("cm/s", "centimetres a second", "cms", 0.01),
)
