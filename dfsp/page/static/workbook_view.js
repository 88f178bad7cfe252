// The view of the workbook: what it was read as, why it was refused, and how else to read it.
import { button, byId, counted, element, fill, hint, offer, removable, sentences } from "./dom.js";
import { asSentence } from "./messages.js";
import { act, onState } from "./server.js";
import { settingsNamedIn, showSettings, withoutOptions } from "./settings.js";
import { correct, roleName, sheet } from "./sheets.js";
import { goTo } from "./tabs.js";

// A heading comes as --as takes it, such as "tariff!column 5".
function correctionText(heading, said) {
  const place = heading.replace(/^tariff(?=!|$)/, "Prices").replace(/(?<=^|!)line(?= \d+$)/, "row").replace(/!(?=.)/, ", ");
  return `${place}: ${roleName(said)}`;
}

function showRefusal({ refusal, remedies, edits_refused }) {
  byId("refusal").hidden = !refusal;
  if (!refusal) return;
  const blamed = byId("tables").querySelector("td.blamed") ?? byId("tables").querySelector(".blamed");
  // A wide table would hide the cell. It has no place until the view is shown.
  if (blamed) requestAnimationFrame(() => (blamed.closest(".cells").scrollLeft = blamed.offsetLeft - 300));
  const offers = [
    ...remedies.map(([heading, said]) => button(correctionText(heading, said), () => correct(heading, said))),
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

// They stand above the plan, since it looks right whatever was left out.
function showWarnings({ warnings }) {
  const banner = byId("warnings");
  banner.hidden = !warnings.length;
  fill(banner,
    element("span", {}, warnings.map(withoutOptions).join(" ")),
    button("Put it right", () => goTo("data")),
    button("Close", () => (banner.hidden = true)),
  );
}

function showSource({ source: { roles, prices, layout, options }, plant, price_columns }) {
  const corrections = roles.map(([heading, said]) => removable(correctionText(heading, said), () => correct(heading, "")));
  byId("corrections").hidden = !roles.length;
  fill(byId("corrections"), element("h2", {}, "Your corrections"), element("ul", { className: "removable" }, corrections));
  fill(byId("price-files"), prices.map(([site, { name }]) =>
    removable(`${name}, for ${site || "all sites"}`, () => act("remove-file", { prices_of: site }))));
  fill(byId("layout-in-use"), layout && removable(layout.name, () => act("remove-file")));
  offer(byId("price-site"), [["", "all sites"], ...(plant?.sites ?? []).map(site => [site, site])]);
  fill(byId("price-columns"), price_columns.map(heading => new Option(heading)));
  showSettings(options);
}

// A run's end brings the same data again, which must not wipe what is being typed.
let shown, sourceShown;

onState(({ data }) => {
  byId("welcome").hidden = Boolean(data);
  byId("reading").hidden = !data;
  const news = JSON.stringify(data && [data.source, data.edits]), source = JSON.stringify(data?.source);
  if (data && source !== sourceShown) showWarnings(data);
  sourceShown = source;
  if (news === shown) return;
  shown = news;
  if (!data) return;
  fill(byId("tables"), data.tables.length ? data.tables.map(sheet) : hint("No table was found in this file, so there are no roles to show."));
  showRefusal(data);
  showPlant(data);
  showSource(data);
});
