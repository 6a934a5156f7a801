// Small conveniences that outlast a reload: the last species, a half-filled form. Losing them loses no record.

import { ledger } from "./ledger.js";

// The other pages set this too, so the screen knows who signed in last even with no signal.
// Signing out leaves it empty.
const USER_KEY = "fishproj.user";

function attempt(work) {
  try {
    return work();
  } catch {
    return null;
  }
}

const keyOf = (name) => `fishproj.field ${ledger.user} ${name}`;

export const recall = (name) => attempt(() => JSON.parse(localStorage.getItem(keyOf(name))));
export const remember = (name, value) =>
  attempt(() => localStorage.setItem(keyOf(name), JSON.stringify(value)));
export const forget = (name) => attempt(() => localStorage.removeItem(keyOf(name)));

export const lastUser = () => attempt(() => localStorage.getItem(USER_KEY));
export const setLastUser = (username) => attempt(() => localStorage.setItem(USER_KEY, username));
