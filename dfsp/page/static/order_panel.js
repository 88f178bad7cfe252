// The chosen order: why it ends when it does, its pins, what can be changed, and whether it could be on time.
import { button, byId, element, fill, hint, sentences, tableRow } from "./dom.js";
import { cancelOrder, changeOrder, correctTimes } from "./order_forms.js";
import { orderLists } from "./plan_summary.js";
import { act, ask, state } from "./server.js";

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
    state.data.plant?.orders.includes(name) ? [
      element("div", { className: "row" }, pins(order)),
      element("div", { className: "row links" },
        button("Change", () => changeOrder(order), "link"),
        button("Real times", () => correctTimes(order), "link"),
        button("Cancel the order", () => keepingFocus(cancelOrder(name)), "link")),
    ] : hint("It is not among today's orders."),
    order.late && waysToBeOnTime(name),
    order.rows.length > 0 && [hint("Why it ends then:"), element("table", {}, order.rows.map(row => tableRow(row)))],
  );
  byId("side").scrollTo(0, 0);
}

// The button that was pressed is about to go, and the keyboard must not lose its place.
function keepingFocus(step) {
  byId("chart").focus({ preventScroll: true });
  return step;
}

function pins({ name, site, begun, pinned, fixed }) {
  const pin = (text, how, title = "") => Object.assign(button(text, () => keepingFocus(act("pin", { order: name, how }))), { title });
  if (begun) return hint("It has begun or is held, so it stays where it is.");
  return [
    pinned ? pin(`Unpin from ${site}`, "unpin") : pin(`Pin to ${site}`, "pin"),
    fixed
      ? pin("Free it", "free", "This also frees the orders after it")
      : pin("Fix up to here", "fix", "This order and all before it at this site keep their places"),
  ];
}

function waysToBeOnTime(order) {
  const answer = element("div", { className: "row" });
  const way = ({ title, cost, text, orders }, number) => element("div", { className: "offer" },
    element("b", {}, `${title}: ${cost}`),
    element("p", {}, text.join(" ")),
    sentences(orderLists(orders)),
    button("Use that plan", () => keepingFocus(act("take", { order, number }))));
  const asking = button("Could it be on time?", async () => {
    fill(answer, hint("Looking for a way…"));
    try {
      const { text, offers } = await keepingFocus(ask("on-time", { name: order }));
      fill(answer, element("p", {}, text), offers.map(way));
    } catch (error) {
      fill(answer, asking);
      throw error;
    }
  });
  return fill(answer, asking);
}
