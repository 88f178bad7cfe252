// The chosen order: why it ends when it does, its pins, and whether it could be on time.
import { button, byId, element, fill, hint, sentences, tableRow } from "./dom.js";
import { act, ask } from "./server.js";

const panel = byId("order");
let latest = 0;

// With no name, the panel closes.
export async function showOrder(name, close) {
  const turn = ++latest, order = name === null ? null : await ask("order", { name });
  if (turn !== latest) return;
  panel.hidden = !order;
  if (!order) return;
  fill(panel,
    element("div", { className: "row title" }, element("h2", {}, name), button("Close", close, "link")),
    element("p", {}, order.headline),
    element("div", { className: "row" }, pins(order)),
    order.late && wayToBeOnTime(name),
    order.rows.length > 0 && [hint("Why it ends then:"), element("table", {}, order.rows.map(row => tableRow(row)))],
  );
  byId("side").scrollTo(0, 0);
}

// The button that was pressed is about to go, and the keyboard must not lose its place.
function change(step, details) {
  byId("chart").focus({ preventScroll: true });
  return act(step, details);
}

function pins({ name, site, begun, pinned, fixed }) {
  const pin = (text, to, title = "") => Object.assign(button(text, () => change("pin", { order: name, to })), { title });
  const fix = pin("Fix up to here", "place", "This order and all before it at this site keep their places");
  if (begun) return hint("It has begun or is held, so it stays where it is.");
  if (fixed) return [hint("Fixed in its place."), pin("Free it", "nothing", "This also frees the orders after it")];
  return [pinned ? pin(`Unpin from ${site}`, "nothing") : pin(`Pin to ${site}`, "site"), fix];
}

function wayToBeOnTime(name) {
  const answer = element("div", { className: "row" });
  return fill(answer, button("Could it be on time?", async () => {
    fill(answer, hint("Looking for a way…"));
    const { text, lines } = await ask("on-time", { name });
    fill(answer, sentences(text), lines && button("Use that plan", () => change("arrange", { lines })));
  }));
}
