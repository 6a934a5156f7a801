// The server holds the values of a project's own fields together, in `custom_values`. On the device each is a
// field like any other, named `custom_values.ID`, so that a step replaces only those that it names.

const COLUMN = "custom_values";
const PREFIX = `${COLUMN}.`;

export const ownName = (id) => PREFIX + id;

export const isOwnName = (name) => name.startsWith(PREFIX);

// Those that any of these rows has, or once had.
export const ownNamesIn = (...rows) => [...new Set(rows.flatMap(Object.keys).filter(isOwnName))];

export function apart(values) {
  if (!values || !(COLUMN in values)) return values;
  const { [COLUMN]: own, ...others } = values;
  for (const [id, value] of Object.entries(own ?? {})) others[ownName(id)] = value;
  return others;
}

// Null clears a value.
export function together(values) {
  const names = ownNamesIn(values);
  if (!names.length) return values;
  const others = Object.entries(values).filter(([name]) => !isOwnName(name));
  const own = names.map((name) => [
    name.slice(PREFIX.length),
    values[name] === "" ? null : (values[name] ?? null),
  ]);
  return { ...Object.fromEntries(others), [COLUMN]: Object.fromEntries(own) };
}
