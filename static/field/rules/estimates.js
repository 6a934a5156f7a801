// The server's `removal` and `petersen`, for one site, with 95% intervals. tests/field/estimates.json holds the
// cases that both must answer alike.

// Rounded as on the server, which decides an exact tie.
const TAIL = (1 - 0.95) / 2;
const Z = 1.959963984540054;
// With fewer fish, a catch that does not fall may be chance.
const TELLING_CATCH = 20;
// An upper bound that lies further above the catch than this is given as null.
const MOST_MISSED = 500_000;
// Under this, a mark-recapture estimate is biased; a margin of a quarter serves management (Robson and Regier 1964).
export const FEW_RECAPTURES = 7;
export const USEFUL_MARGIN = 0.25;
// A small catch cannot be known to a quarter, and need not be.
const FEW_FISH = 5;

const sum = (numbers) => numbers.reduce((total, one) => total + one, 0);

// The least whole number from `start` for which a test holds, given that it then holds for all above.
function firstWhole(holds, start) {
  let [low, high] = [start - 1, start];
  for (let step = 1; !holds(high); step *= 2) [low, high] = [high, high + step];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return high;
}

// Carle and Strub (1978), with a uniform prior. `escapes` is how often the fish caught had got away before.
function carleStrub(passes, total, escapes) {
  return firstWhole((size) => {
    const failures = passes * (size - total) + escapes;
    let loss = 0;
    for (let j = 0; j < passes; j++) loss += Math.log1p((total + 1) / (failures + 1 + j));
    return Math.log1p(total / (size - total + 1)) * (1 + 1e-14) < loss;
  }, total);
}

// The log of the posterior chance that no fish was missed: a ratio of two integrals over logit p.
function logChanceOfNoneMissed(passes, total, escapes) {
  const step = Math.min(0.1, 1 / Math.sqrt(total + escapes));
  const [none, any] = [[], []];
  for (let logit = -20; logit <= 20; logit += step) {
    const logQ = -Math.log1p(Math.exp(logit));
    const density = (total + 2) * (logit + logQ) + (escapes + 2) * logQ;
    none.push(density);
    any.push(density - total * Math.log(-Math.expm1(passes * logQ)));
  }
  const logSum = (logs) => {
    const top = logs.reduce((a, b) => Math.max(a, b));
    return top + Math.log(sum(logs.map((one) => Math.exp(one - top))));
  };
  return logSum(none) - logSum(any);
}

// With a 1/N prior on the fish, and Beta(2, 2) on capture probability.
function posteriorBounds(passes, total, escapes) {
  let logChance = logChanceOfNoneMissed(passes, total, escapes);
  let [mass, lower] = [0, total];
  for (let missed = 0; missed < MOST_MISSED; missed++) {
    mass += Math.exp(logChance);
    if (mass < TAIL) lower++;
    if (mass >= 1 - TAIL) return { lower, upper: total + missed };
    const failures = passes * missed + escapes + 2;
    let ratio = (total + missed) / (missed + 1);
    for (let j = 0; j < passes; j++) ratio *= (failures + j) / (failures + total + 2 + j);
    logChance += Math.log(ratio);
  }
  return { lower, upper: null };
}

// From the catch of each pass. `value` is null where all that is known is that `total` fish were there.
export function removal(counts) {
  const [passes, total] = [counts.length, sum(counts)];
  const escapes = sum(counts.map((count, earlier) => count * earlier));
  const falls = total * (passes - 1) > 2 * escapes;
  const known = { total, falls, value: null, lower: null, upper: null };
  if (passes < 2 || (!falls && total >= TELLING_CATCH)) return known;
  if (!total) return { ...known, value: 0 };
  const value = carleStrub(passes, total, escapes);
  const capture = total / (passes * (value - total) + total + escapes);
  return { ...known, value, capture, ...posteriorBounds(passes, total, escapes) };
}

// Worth it until the catch falls and half the interval is a useful margin, or a later pass catches nothing.
export function isAnotherPassWorthIt(counts, { total, falls, value, lower, upper }) {
  if (!total) return false;
  if (!falls || upper === null) return true;
  return counts.at(-1) > 0 && (upper - lower) / 2 > Math.max(USEFUL_MARGIN * value, FEW_FISH);
}

// The chances of no more, and of no fewer, recaptures than were seen, among `size` fish.
function hypergeometricTails(marked, caught, recaptured, size) {
  const mean = (marked * caught) / size;
  const reach = 10 * Math.sqrt(mean) + 50;
  const first = Math.max(0, marked + caught - size, Math.floor(mean - reach));
  const logs = [0];
  for (let k = first; k < Math.min(marked, caught, Math.ceil(mean + reach)); k++) {
    const ratio = ((marked - k) * (caught - k)) / ((k + 1) * (size - marked - caught + k + 1));
    logs.push(logs.at(-1) + Math.log(ratio));
  }
  const top = logs.reduce((a, b) => Math.max(a, b));
  const chances = logs.map((one) => Math.exp(one - top));
  const share = (counts) => sum(chances.filter((_, index) => counts(first + index))) / sum(chances);
  return [share((k) => k <= recaptured), share((k) => k >= recaptured)];
}

const chapman = (m, c, r) => ((m + 1) * (c + 1)) / (r + 1) - 1;

function margin(m, c, r) {
  const variance = ((m + 1) * (c + 1) * (m - r) * (c - r)) / ((r + 1) ** 2 * (r + 2));
  return (Z * Math.sqrt(variance)) / chapman(m, c, r);
}

// Chapman (1951), with exact bounds. It needs marked and caught fish, and no more recaptures than either.
export function petersen(marked, caught, recaptured) {
  const handled = marked + caught - recaptured;
  const tails = (size) => hypergeometricTails(marked, caught, recaptured, size);
  const lower = firstWhole((size) => tails(size)[0] > TAIL, handled);
  if (!recaptured) return { value: null, lower, upper: null, margin: null };
  return {
    value: chapman(marked, caught, recaptured),
    lower,
    upper: firstWhole((size) => tails(size)[1] <= TAIL, handled) - 1,
    margin: margin(marked, caught, recaptured),
  };
}

// How many more would bring the margin to a quarter, if the marked share of the catch holds. Until there is a
// share, it is taken as tiny. Null if too few were marked.
export function recapturesWanted(marked, caught, recaptured) {
  const fishForEach = recaptured ? caught / recaptured : 1e6;
  for (let enough = Math.max(recaptured, FEW_RECAPTURES); enough <= marked; enough++) {
    if (margin(marked, enough * fishForEach, enough) <= USEFUL_MARGIN) return enough - recaptured;
  }
  return null;
}
