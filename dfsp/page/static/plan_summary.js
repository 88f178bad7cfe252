// What stands beside the chart: the figures, the late orders, what changed, and the cost by part.
import { button, byId, card, counted, element, fill, hint, sentences, tableRow } from "./dom.js";
import { givenList } from "./given.js";
import { asSentence } from "./messages.js";
import { state } from "./server.js";

const MOST_LATE_SHOWN = 8, MOST_NAMED = 6;
const SHARE_WIDTH = 70; // pixels, for the whole cost

export function showSummary(plan, choose) {
  const wasOpen = new Set([...byId("details").querySelectorAll("details[open]")].map(part => part.id));
  const folded = (id, title, ...content) =>
    element("details", { id, className: "card", open: wasOpen.has(id) }, element("summary", {}, title), content);
  const added = state.data.given.filter(({ of_reading }) => !of_reading);
  fill(byId("figures"), plan && figures(plan));
  fill(byId("details"),
    plan?.late > 0 && lateOrders(plan, choose),
    plan?.changes && whatChanged(plan.changes),
    plan?.print_again?.lists.length > 0 && folded("lists", "Lists for the floor to print again", listsToPrint(plan.print_again)),
    plan?.pauses.length > 0 && card("Machines that stop", sentences(plan.pauses)),
    plan && card("Cost by part", element("table", { className: "figures" }, plan.parts.map(costPart))),
    added.length > 0 && card("Added here", givenList(added)),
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

function whatChanged({ cost, orders }) {
  return card("What changed", sentences([cost, ...(orders.length ? orderLists(orders) : ["No order changes its site, its place or its times."])]));
}

export function listsToPrint({ since, lists }) {
  return lists.length ? [hint(`These differ from ${since}:`), sentences(lists)] : hint(`Nothing still to come differs from ${since}.`);
}

// Each kind of change names its first orders, and the rest at a click.
export function orderLists(kinds) {
  return kinds.map(({ label, orders }) => {
    const line = element("span"), more = orders.length - MOST_NAMED;
    const showAll = () => fill(line, `${label}: ${orders.join(", ")}.`);
    if (more <= 1) return showAll();
    return fill(line, `${label}: ${orders.slice(0, MOST_NAMED).join(", ")} `, button(`and ${more} more`, showAll, "link"));
  });
}
