// What stands beside the chart: the figures, the late orders, what changed, and the cost by part.
import { button, byId, card, counted, element, fill, hint, removable, sentences, tableRow } from "./dom.js";
import { asSentence } from "./messages.js";
import { act, state } from "./server.js";

const MOST_LATE_SHOWN = 8;
const SHARE_WIDTH = 70; // pixels, for the whole cost

export function showSummary(plan, choose) {
  const wasOpen = new Set([...byId("details").querySelectorAll("details[open]")].map(part => part.id));
  const folded = (id, title, ...content) =>
    element("details", { id, className: "card", open: wasOpen.has(id) }, element("summary", {}, title), content);
  fill(byId("figures"), plan && figures(plan));
  fill(byId("details"),
    plan?.late > 0 && lateOrders(plan, choose),
    plan?.changes.length > 0 && card("What changed", sentences(plan.changes)),
    plan && card("Cost by part", element("table", { className: "figures" }, plan.parts.map(costPart))),
    weekEvents(state.data.edits),
    plan?.notes?.length > 0 && card("Notes", sentences(plan.notes.map(asSentence))),
    plan?.energy.length > 0 && folded("energy", "Energy", plan.energy.map(energyTable)),
    plan && folded("all-orders", `All ${counted(plan.orders.length, "order")}`, orderTable(plan.orders, choose)),
  );
}

function figures({ cost, late, finish, quality, now }) {
  const figure = (id, label, text, className = "") =>
    element("div", { className }, element("dt", {}, label), element("dd", { id }, text));
  return element("div", { className: "card" },
    element("dl", { className: "headline" },
      figure("cost", "Cost", cost),
      late === null ? element("div") : figure("late", "Late orders", late || "None", late ? "bad" : "good"),
      figure("finish", "All done", finish, "small"),
      now && figure("now", "Replanned at", now, "small"),
    ),
    Object.assign(hint(quality), { id: "quality" }),
  );
}

function lateOrders({ orders, late }, choose) {
  const more = late - MOST_LATE_SHOWN;
  return card("Late orders",
    orderTable(orders.slice(0, Math.min(late, MOST_LATE_SHOWN)), choose),
    more > 0 && button(`and ${more} more`, () => Object.assign(byId("all-orders"), { open: true }).scrollIntoView(), "link"),
  );
}

function orderTable(orders, choose) {
  return element("table", { className: "figures orders" }, orders.map(([name, site, end, delay]) =>
    tableRow([button(name, () => choose(name), "link"), site, delay ? element("span", { className: "bad" }, `${delay} late`) : end])));
}

function costPart([label, cost, share]) {
  const bar = element("span", { className: "share" });
  bar.style.width = `${share * SHARE_WIDTH}px`;
  return tableRow([label, bar, cost]);
}

function energyTable([headings, ...rows]) {
  return element("table", { className: "figures" }, tableRow(headings, "th"), rows.map(row => tableRow(row)));
}

function weekEvents({ orders, breakdowns }) {
  const withdrawing = (kind, number) => () => act("withdraw", { kind, number });
  const items = [
    ...orders.map(({ name }, at) => removable(`Rush order ${name}`, withdrawing("orders", at))),
    ...breakdowns.map(({ site, machine, start, end }, at) =>
      removable(`${machine || "Everything"} down at ${site || "every site"}, ${start} to ${end}`, withdrawing("breakdowns", at))),
  ];
  return items.length > 0 && card("Added here", element("ul", { className: "removable" }, items));
}
