// The view of the workbook: what it was read as, why it was refused, and how else to read it.
import { button, byId, counted, element, fill, hint, offer, sentences } from "./dom.js";
import { answerButton, givenList } from "./given.js";
import { asSentence } from "./messages.js";
import { onState, state } from "./server.js";
import { showSettings, waysTo } from "./settings.js";
import { sheet } from "./sheets.js";
import { solve } from "./solving.js";
import { goTo } from "./tabs.js";

function showRefusal({ refusal, remedies }) {
  byId("refusal").hidden = !refusal;
  if (!refusal) return;
  const blamed = byId("tables").querySelector("td.blamed") ?? byId("tables").querySelector(".blamed");
  // A wide table would hide the cell. It has no place until the view is shown.
  if (blamed) requestAnimationFrame(() => (blamed.closest(".cells").scrollLeft = blamed.offsetLeft - 300));
  fill(byId("refusal"),
    element("span", {}, element("b", {}, "It cannot be read yet. "), asSentence(refusal.text)),
    element("span", { className: "row" },
      blamed && button("Show me", () => blamed.scrollIntoView({ block: "center", inline: "center" })),
      remedies.map(answerButton),
      waysTo(refusal.settings),
    ),
  );
}

function goToPlan() {
  goTo("plan");
  if (!(state.plan?.can_go_on || state.solving || state.data.questions.length)) solve();
}

function showPlant({ plant, notes }) {
  const remarks = notes.map(({ text, settings }) =>
    element("div", {}, asSentence(text), element("div", { className: "row" }, waysTo(settings, "link"))));
  byId("plant").hidden = !plant && !remarks.length;
  fill(byId("plant"),
    plant && [
      element("h2", {}, `${counted(plant.orders.length, "order")} at ${counted(plant.sites.length, "site")}`),
      element("p", {}, `Machines: ${plant.machines.join(" → ")}. Those that cannot pause: ${plant.no_idle}. `, waysTo(["no-idle"], "link")),
      button("Go to the plan", goToPlan, "primary"),
    ],
    remarks.length > 0 && [hint("Notes on the reading:"), sentences(remarks)],
  );
  byId("read-back").hidden = !plant;
  fill(byId("read-back"), plant && [element("h2", {}, "Check these against what you know"), sentences(plant.sentences)]);
}

function showGiven({ given, sites }) {
  const ofKind = kind => given.filter(({ thing }) => thing.kind === kind);
  const others = given.filter(({ thing }) => !["prices", "layout"].includes(thing.kind));
  byId("corrections").hidden = !others.length;
  fill(byId("corrections"), element("h2", {}, "What you gave"), hint("It holds for this plant's next workbooks too."), givenList(others));
  fill(byId("price-files"), givenList(ofKind("prices")));
  fill(byId("layout-in-use"), givenList(ofKind("layout")));
  offer(byId("price-site"), [["", "all sites"], ...sites.map(site => [site, site])]);
  showSettings(given);
}

// A run's end brings the same data again, which must not wipe what is being typed.
let shown;

onState(({ data }) => {
  byId("welcome").hidden = Boolean(data);
  byId("reading").hidden = !data;
  const news = JSON.stringify(data && [data.file, data.digest, data.given]);
  if (news === shown) return;
  shown = news;
  if (!data) return;
  fill(byId("tables"), data.tables.length ? data.tables.map(sheet) : hint("No table was found in this file, so there are no roles to show."));
  showRefusal(data);
  showPlant(data);
  showGiven(data);
});
