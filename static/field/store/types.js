// The types of record, as the server describes them in the page.

export const SPECIES = "rivers.species";
export const SITE = "rivers.site";
export const VISIT = "surveys.visit";
export const PASS = "surveys.pass";
export const CATCH = "surveys.catch";
export const MARK = "marks.mark";
export const REDD = "spawning.redd";
export const REDD_SIGHTING = "spawning.reddsighting";
export const CARCASS = "spawning.carcass";
export const CARCASS_SIGHTING = "spawning.carcasssighting";
export const SAMPLE = "ages.sample";
export const DRAW = "field.unitdraw";
export const PHOTOGRAPH = "photographs.photograph";
export const SUBMISSION = "submission";

const described = [
  ...JSON.parse(document.querySelector("#record-types").textContent),
  { type: SUBMISSION, name: "submission for review", parent: "visit", fields: { visit: { kind: "link" } } },
];

export const TYPES = Object.fromEntries(
  described.map((one, rank) => {
    const links = Object.keys(one.fields).filter((name) => one.fields[name].kind === "link");
    const given = Object.entries(one.fields).map(([name, field]) => [name, field.default ?? null]);
    return [one.type, { ...one, rank, links, defaults: Object.fromEntries(given) }];
  }),
);

export function choiceLabel(type, name, value) {
  return TYPES[type].fields[name].choices.find(([one]) => one === value)?.[1] ?? "";
}
