// The stages or size classes that a count of a species may be given.

// A survey's own classes replace the project's.
export function classesOf(survey, species) {
  const all = survey.size_classes.filter((one) => one.species === species);
  const own = all.filter((one) => one.survey);
  return (own.length ? own : all).map(({ name }) => name);
}

export const stageKey = (name) => name.trim().replace(/\s+/g, " ").toLowerCase();
