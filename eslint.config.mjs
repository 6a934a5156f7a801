import js from "@eslint/js";
import globals from "globals";

// These are older than the check. Add none: a new file is linted, wherever it lies.
const UNCHECKED = [
  "static/field/app.js",
  "static/field/rules/dates.js",
  "static/field/rules/fish.js",
  "static/field/rules/passes.js",
  "static/field/rules/pit.js",
  "static/field/rules/positions.js",
  "static/field/rules/selection.js",
  "static/field/rules/units.js",
  "static/field/rules/words.js",
  "static/field/screens/carcasses.js",
  "static/field/screens/edit.js",
  "static/field/screens/fish/hand.js",
  "static/field/screens/fish/keypad.js",
  "static/field/screens/fish/panels.js",
  "static/field/screens/fish/screen.js",
  "static/field/screens/fish/sheets.js",
  "static/field/screens/home.js",
  "static/field/screens/inventory.js",
  "static/field/screens/layouts.js",
  "static/field/screens/pass.js",
  "static/field/screens/redds.js",
  "static/field/screens/routes.js",
  "static/field/screens/samples.js",
  "static/field/screens/survey.js",
  "static/field/screens/tally.js",
  "static/field/screens/unsent.js",
  "static/field/screens/visit.js",
  "static/field/store/database.js",
  "static/field/store/edits.js",
  "static/field/store/ledger.js",
  "static/field/store/memory.js",
  "static/field/store/rows.js",
  "static/field/store/slots.js",
  "static/field/store/surveys.js",
  "static/field/store/types.js",
  "static/field/sync/download.js",
  "static/field/sync/file.js",
  "static/field/sync/release.js",
  "static/field/sync/restored.js",
  "static/field/sync/sender.js",
  "static/field/sync/server.js",
  "static/field/ui/controls.js",
  "static/field/ui/dom.js",
  "static/field/ui/form.js",
  "static/field/ui/map.js",
  "static/field/ui/position.js",
  "static/field/ui/router.js",
  "static/field/ui/signals.js",
  "static/field/ui/sites.js",
  "static/field/ui/species.js",
  "static/field/ui/status.js",
  "static/field/worker.js",
  "static/js/copy.js",
  "static/js/site.js",
  "static/js/unsent.js",
];

const WORKERS = ["**/worker.js", "**/*-worker.js"];
const TOOLS = ["*.mjs"];
const START = "static/field/start.js";
// Chrome 109 or iOS 15.4 lacks these.
const TOO_NEW = [
  "toSorted",
  "toReversed",
  "toSpliced",
  "groupBy",
  "withResolvers",
  "fromAsync",
  "checkVisibility",
];

export default [
  { ignores: [".venv/", "build/", "dist/", ...UNCHECKED] },
  js.configs.recommended,
  { ignores: [...WORKERS, ...TOOLS], languageOptions: { globals: globals.browser } },
  // A service worker is loaded as a classic script, and has no window or document.
  { files: WORKERS, languageOptions: { sourceType: "script", globals: globals.serviceworker } },
  {
    files: ["static/**"],
    languageOptions: { ecmaVersion: 2022 },
    rules: {
      "no-restricted-properties": [
        "error",
        ...TOO_NEW.map((property) => ({ property })),
        { object: "AbortSignal", property: "timeout" },
      ],
    },
  },
  // It tells old browsers that they are too old, so they must be able to read it.
  {
    files: [START],
    languageOptions: { ecmaVersion: 5, sourceType: "script" },
    rules: { "no-unused-vars": ["error", { caughtErrors: "none" }] },
  },
  { files: TOOLS, languageOptions: { globals: globals.nodeBuiltin } },
];
