// The view of the workbook: what it was read as, why it was refused, and how else to read it.
import { button, byId, counted, element, fill, hint, offer, removable, sentences } from "./dom.js";
import { asSentence } from "./messages.js";
import { act, onState, state, stop } from "./server.js";
import { correct, roleName, sheet } from "./sheets.js";
import { goTo } from "./tabs.js";

// Each has its label, and an example or its choices. Notes and refusals call them by their flags.
const OPTIONS = {
  start_date: ["The plan starts", "2026-03-02 06:00"],
  unit: ["Unit of the times", ["seconds", "minutes", "hours", "days"]],
  timezone: ["Time zone", "Europe/Madrid"],
  weights: ["Each site's cost per unit of time", "30, 25"],
  factories: ["Number of sites", ""],
  no_idle: ["Machines that cannot pause", "all, none or names"],
  tariff_column: ["Column with the prices", ""],
  pick: ["Sheet with the times", ""],
  columns: ["Machines, in order", "Cut,Weld,Paint"],
  quantity: ["Multiply times by the column", ""],
  rows: ["Rows are", ["jobs", "machines"]],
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
    : element("input", { name, placeholder: example });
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
function settingsNamedIn(text, className) {
  return Object.keys(OPTIONS).filter(name => new RegExp(`${flagOf(name)}\\b`).test(text)).map(name =>
    button(`Set: ${OPTIONS[name][0].toLowerCase()}`, () => {
      byId("settings").open = true;
      form.elements[name].focus();
    }, className));
}

// Clauses that tell which options to type are left out, since buttons stand for them.
const withoutOptions = text => asSentence(text.split("; ").filter((clause, at) => !at || !/(^| )--[a-z]/.test(clause)).join("; "));

function showRefusal({ refusal, remedies, edits_refused }) {
  byId("refusal").hidden = !refusal;
  if (!refusal) return;
  const blamed = byId("tables").querySelector("td.blamed") ?? byId("tables").querySelector(".blamed");
  const offers = [
    ...remedies.map(([heading, said]) => button(`${heading}: ${roleName(said)}`, () => correct(heading, said))),
    ...settingsNamedIn(refusal),
  ];
  fill(byId("refusal"),
    element("span", {}, element("b", {}, "It cannot be read yet. "), offers.length ? withoutOptions(refusal) : asSentence(refusal)),
    element("span", { className: "row" },
      blamed && button("Show me", () => blamed.scrollIntoView({ block: "center", inline: "center" })),
      offers,
      edits_refused && button("Remove the rush orders, breakdowns and pins", () => act("withdraw-all")),
    ),
  );
}

function showPlant({ plant, notes }) {
  const remarks = notes.map(note => element("div", {}, withoutOptions(note), element("div", { className: "row" }, settingsNamedIn(note, "link"))));
  byId("plant").hidden = !plant && !notes.length;
  fill(byId("plant"),
    plant && [
      element("h2", {}, `${counted(plant.orders.length, "order")} at ${counted(plant.sites.length, "site")}`),
      element("p", {}, `Machines: ${plant.machines.join(" → ")}. Those that cannot pause: ${plant.no_idle}.`),
      button("Go to the plan", () => goTo("plan"), "primary"),
    ],
    notes.length > 0 && [hint("Notes on the reading:"), sentences(remarks)],
  );
  byId("read-back").hidden = !plant;
  fill(byId("read-back"), plant && [element("h2", {}, "Check these against what you know"), sentences(plant.sentences)]);
}

function showSource({ source: { roles, prices, layout, options }, plant, price_columns }) {
  const corrections = roles.map(([heading, said]) => removable(`${heading}: ${roleName(said)}`, () => correct(heading, "")));
  byId("corrections").hidden = !roles.length;
  fill(byId("corrections"), element("h2", {}, "Your corrections"), element("ul", { className: "removable" }, corrections));
  fill(byId("price-files"), prices.map(([site, { name }]) =>
    removable(`${name}, for ${site || "all sites"}`, () => act("remove-file", { prices_of: site }))));
  fill(byId("layout-in-use"), layout && removable(layout.name, () => act("remove-file")));
  offer(byId("price-site"), [["", "all sites"], ...(plant?.sites ?? []).map(site => [site, site])]);
  fill(byId("price-columns"), price_columns.map(heading => new Option(heading)));
  for (const name in OPTIONS) form.elements[name].value = new Map(options).get(name) ?? "";
}

// A run's end brings the same data again, which must not wipe what is being typed.
let shown;

onState(({ data }) => {
  byId("welcome").hidden = Boolean(data);
  byId("reading").hidden = !data;
  const news = JSON.stringify(data && [data.source, data.edits]);
  if (news === shown) return;
  shown = news;
  if (!data) return;
  fill(byId("tables"), data.tables.length ? data.tables.map(sheet) : hint("No table was found in this file, so there are no roles to show."));
  showRefusal(data);
  showPlant(data);
  showSource(data);
});
