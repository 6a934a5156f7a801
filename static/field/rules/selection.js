// Which habitat units to sample, decided while walking. One sequence for each section, habitat and phase.

// Adaptive sequential independent sampling, as Brakensiek (2002) used it: after the first four units, the
// chance leans towards the share that is wanted.
export function adaptiveChance(share, earlier) {
  if (earlier.length < 4) return share;
  const chance = 2 * share - earlier.filter(({ selected }) => selected).length / earlier.length;
  return Math.min(Math.max(chance, share / 2), 1, 1.5 * share);
}

// `earlier` are the sequence's draws so far, and `draw` is uniform on [0, 1).
export function nextDraw(rule, share, earlier, draw) {
  // A change of plan starts a new sequence.
  const run = earlier.slice(
    earlier.map((one) => one.rule !== rule || one.share !== share).lastIndexOf(true) + 1,
  );
  if (rule === "adaptive") {
    const probability = adaptiveChance(share, run);
    return { rule, share, probability, draw, selected: draw < probability };
  }
  const [step, start] = [Math.round(1 / share), run[0]?.draw ?? draw];
  return {
    rule,
    share,
    probability: 1 / step,
    draw: start,
    selected: run.length % step === Math.floor(start * step),
  };
}

export const uniform = () => crypto.getRandomValues(new Uint32Array(1))[0] / 2 ** 32;
