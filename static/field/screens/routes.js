// Addresses are #/<screen>/<id>/<more>.

import { reasons } from "../store/reasons.js";
import { get } from "../store/rows.js";
import { surveyOf, surveys } from "../store/surveys.js";
import * as types from "../store/types.js";
import { isClosed } from "../sync/download.js";
import { notice } from "../ui/dom.js";
import { carcassesScreen, newCarcassScreen, recoveryScreen } from "./carcasses.js";
import { checkScreen } from "./check.js";
import { sheetScreen, visitAtAnyWidth } from "./desk/screen.js";
import { addPartScreen, editScreen } from "./edit.js";
import { fetchingScreen } from "./fetching.js";
import { fishScreen } from "./fish/screen.js";
import { homeScreen } from "./home.js";
import { inventoryScreen } from "./inventory.js";
import { endPassScreen, newPassScreen } from "./pass.js";
import { newReddScreen, reddsScreen, revisitScreen } from "./redds.js";
import { rowsScreen } from "./rows.js";
import { newVisitScreen, surveyScreen, takingScreen } from "./survey.js";
import { unsentScreen } from "./unsent.js";

const OF_SURVEY = { survey: surveyScreen, "new-visit": newVisitScreen, inventory: inventoryScreen };
const OF_ROW = {
  visit: [types.VISIT, visitAtAnyWidth],
  sheet: [types.VISIT, sheetScreen],
  check: [types.VISIT, checkScreen],
  "new-pass": [types.VISIT, newPassScreen],
  redds: [types.VISIT, reddsScreen],
  "new-redd": [types.VISIT, newReddScreen],
  revisit: [types.VISIT, revisitScreen, types.REDD],
  carcasses: [types.VISIT, carcassesScreen],
  "new-carcass": [types.VISIT, newCarcassScreen],
  recover: [types.VISIT, recoveryScreen, types.CARCASS],
  pass: [types.PASS, fishScreen],
  rows: [types.PASS, rowsScreen],
  "end-pass": [types.PASS, endPassScreen],
  edit: [null, editScreen],
  "add-part": [null, addPartScreen],
};

const missing = {
  title: "Not here",
  back: "#/",
  draw: () => notice("warning", "This record has been removed, or is not on this device."),
};

export function screenFor([name, id, more]) {
  if (name === "unsent") return unsentScreen();
  if (!Object.hasOwn(OF_ROW, name)) reasons.clear();
  if (Object.hasOwn(OF_SURVEY, name) && surveys.has(id) && isClosed(id)) return surveyScreen(surveys.get(id));
  if (Object.hasOwn(OF_SURVEY, name))
    return surveys.has(id) ? OF_SURVEY[name](surveys.get(id)) : takingScreen(id);
  if (!Object.hasOwn(OF_ROW, name)) return homeScreen();
  const [type, screen, secondType] = OF_ROW[name];
  const row = get(id);
  const isElsewhere = !row || (row.type === types.VISIT && !row.deleted && !(surveyOf(row) && row.slot.whole));
  if (["visit", "sheet", "check"].includes(name) && isElsewhere) return fetchingScreen(id);
  if (!row || (type && row.type !== type) || (secondType && get(more)?.type !== secondType)) return missing;
  // A site or species is of no one survey.
  const survey =
    surveyOf(row) ?? [...surveys.values()].find(({ project }) => !type && project === row.slot.project);
  if (!survey || (row.deleted && name !== "edit")) return missing;
  return screen(row, survey, secondType ? get(more) : more);
}
