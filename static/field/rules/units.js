// Records are always metric. Figures are converted to a project's units as they are shown and typed.

const FOOT = 0.3048;
// By the end of a field's name, the longest first: the metric unit, the US unit, and its size and zero.
const UNITS = [
  ["_m3_s", "m³/s", "ft³/s", FOOT ** 3],
  ["_m_s", "m/s", "ft/s", FOOT],
  ["_mm", "mm", "in", 25.4],
  ["_km", "km", "mile", 1.609344],
  ["_m2", "m²", "ft²", FOOT ** 2],
  ["_m", "m", "ft", FOOT],
  ["_g", "g", "oz", 28.349523125],
  ["_c", "°C", "°F", 5 / 9, 32],
];

const rounded = (value, decimals) => Number(value.toFixed(decimals));

// A survey that was taken offline before units were chosen by quantity says only whether they are US.
function shownFor(survey, [, metric, symbol, size, zero = 0]) {
  if (survey?.shown_units) return survey.shown_units[metric];
  return survey?.units === "us" && symbol && { symbol, size, zero };
}

export function unitOf(name, survey) {
  const known = UNITS.find(([ending]) => name.endsWith(ending)) ?? [];
  const [metric, shown] = [known[1], shownFor(survey, known)];
  if (!shown) {
    return { symbol: metric, relabel: (label) => label, store: (value) => value, show: (value) => value };
  }
  const { symbol, size, zero } = shown;
  // In kilograms or pounds, a fry would round to nothing.
  const finer = size > 100 ? 2 : 0;
  return {
    symbol,
    finer,
    relabel: (label) => label.replace(`(${metric})`, `(${symbol})`).replace("river km", `river ${symbol}`),
    store: (value) => rounded((value - zero) * size, 8),
    show: (value) => rounded(value / size + zero, 3 + finer),
  };
}

export function measure(name, value, survey) {
  if (value === null || value === undefined) return "";
  const unit = unitOf(name, survey);
  return `${rounded(unit.show(value), 2 + (unit.finer ?? 0))} ${unit.symbol}`;
}

// Null for an empty box. A comma may be the decimal mark, but 1,200 could be either and is not guessed.
export function readNumber(typed) {
  const text = typed.trim().replace("−", "-");
  if (!text) return null;
  if (/^-?[1-9]\d{0,2},\d{3}$/.test(text))
    throw new RangeError("Leave out the comma, or write a point for decimals.");
  if (!/^-?(\d{1,12}([.,]\d*)?|[.,]\d+)$/.test(text)) throw new RangeError("Enter a number.");
  return Number(text.replace(",", "."));
}
