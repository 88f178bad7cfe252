// What a file does not say: the form for it, and the notes that refer to it.
import { button, byId, element, fill } from "./dom.js";
import { asSentence } from "./messages.js";
import { act, state, stop } from "./server.js";

// Each has its label, and an example or its choices. Notes and refusals call them by their flags.
const OPTIONS = {
  start_date: ["The plan starts", "2026-03-02 06:00"],
  unit: ["Unit of the times", ["seconds", "minutes", "hours", "days"]],
  timezone: ["Time zone", "Europe/Madrid"],
  weights: ["Each site's cost per unit of time", "30, 25"],
  factories: ["Number of sites", ""],
  no_idle: ["Machines that cannot pause", "none, or Kiln"],
  tariff_column: ["Column with the prices", ""],
  pick: ["Sheet with the times", ""],
  columns: ["Machines, in order", "Cut,Weld,Paint"],
  quantity: ["Multiply times by the column", ""],
  rows: ["What the rows are", ["jobs", "machines"]],
  header: ["The first row has headings", ["yes", "no"]],
  ids: ["The first column has names", ["yes", "no"]],
  decimal: ["Decimal mark", ["point", "comma"]],
  blanks: ["A blank time is", ["zero"]],
  encoding: ["Encoding", "cp1250"],
};
const flagOf = option => `--${option.replace("_", "-")}`;
const form = byId("options");

fill(byId("option-fields"), Object.entries(OPTIONS).map(([name, [label, example]]) => {
  const field = Array.isArray(example)
    ? element("select", { name }, ["", ...example].map(choice => new Option(choice)))
    : element("input", { name, placeholder: example && `e.g. ${example}` });
  return element("label", {}, element("span", {}, label, element("small", {}, flagOf(name))), field);
}));

form.elements.tariff_column.setAttribute("list", "price-columns");

form.onsubmit = async event => {
  event.preventDefault();
  const options = Object.fromEntries(new FormData(form));
  if (state.solving) await stop();
  await act("options", { options });
  scrollTo(0, 0);
};

// Offer to go to each setting that a refusal or a note names.
export function settingsNamedIn(text, className) {
  return Object.keys(OPTIONS).filter(name => new RegExp(`${flagOf(name)}\\b`).test(text)).map(name =>
    button(`Set: ${OPTIONS[name][0].toLowerCase()}`, () => {
      byId("settings").open = true;
      form.elements[name].focus();
    }, className));
}

// Clauses that tell which options to type are left out, since buttons stand for them. In the first, a label does.
export function withoutOptions(text) {
  const kept = text.split("; ").filter((clause, at) => !at || !/(^| )--[a-z]/.test(clause)).join("; ");
  const labels = new Map(Object.entries(OPTIONS).map(([name, [label]]) => [flagOf(name), `“${label}”`]));
  return asSentence(kept.replace(/(?<= )--[a-z-]+/g, flag => labels.get(flag) ?? flag));
}

export function showSettings(options) {
  for (const name in OPTIONS) form.elements[name].value = new Map(options).get(name) ?? "";
}
