// Ticking the samples that are taken from a fish or carcass.

import { SAMPLE, TYPES } from "../store/types.js";
import { group, options } from "../ui/controls.js";
import { Fields } from "../ui/form.js";

// Gives {nodes, read}. They share one label here; each can be given its own afterwards.
export function sampleFields(survey, taken = []) {
  const fields = new Fields(SAMPLE, { label: taken[0]?.label ?? "" }, survey);
  const isTaken = (kind) => taken.some((sample) => sample.kind === kind);
  const kinds = options("samples", "checkbox", TYPES[SAMPLE].fields.kind.choices, isTaken);
  const read = () => {
    const { label } = fields.all();
    const samples = Array.from(kinds.querySelectorAll(":checked"), ({ value }) => ({ kind: value, label }));
    if (label && !samples.length) fields.refuse("label", "Tick what is in it.");
    return samples;
  };
  return { nodes: [group("Samples taken", kinds), fields.one("label")], read };
}
