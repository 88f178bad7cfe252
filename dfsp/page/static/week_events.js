// What the week brings: a rush order, a breakdown, and the replan that follows.
import { formDialog } from "./dialogs.js";
import { byId, element, fill, offer } from "./dom.js";
import { gantt } from "./plan_view.js";
import { act, state } from "./server.js";
import { solve } from "./solving.js";

const openRushOrder = formDialog("rush-order-dialog", order => {
  const times = [...byId("rush-times").children].map(label => [label.textContent, label.control.value]);
  return act("rush-order", { ...order, times: times.filter(([, time]) => time.trim()) });
});
const openBreakdown = formDialog("breakdown-dialog", breakdown => act("breakdown", breakdown));
const openReplan = formDialog("replan-dialog", replanning => solve({ replanning }));

// The clock's time if the plan covers it. Otherwise the latest moment that the planner has named.
function likelyNow() {
  const { data: { plant: { start }, edits }, plan } = state;
  if (!start) return plan?.replanning?.now ?? "";
  const today = new Date().toLocaleString("sv").slice(0, 16);
  if (plan?.ends && start <= today && today <= plan.ends) return today;
  return [start, plan?.replanning?.now ?? "", edits.breakdowns.at(-1)?.start ?? ""].sort().at(-1);
}

byId("open-rush-order").onclick = () => {
  const { orders, machines, families } = state.data.plant;
  fill(byId("order-names"), orders.map(name => new Option(name, name)));
  fill(byId("rush-times"), machines.map(name => element("label", {}, name, element("input", { inputMode: "decimal" }))));
  offer(byId("rush-family").control, [["", "That of the order above"], ...families.map(name => [name, name])], "");
  byId("rush-family").hidden = !families.length;
  openRushOrder({ like: gantt.selected ?? "" });
};

byId("open-breakdown").onclick = () => {
  const { sites, machines } = state.data.plant, fields = byId("breakdown-dialog").querySelector("form").elements;
  offer(fields.site, [...sites.map(name => [name, name]), ["", "Every site"]], sites[0]);
  offer(fields.machine, [...machines.map(name => [name, name]), ["", "Every machine"]], machines[0]);
  openBreakdown({ start: likelyNow(), end: likelyNow() });
};

byId("open-replan").onclick = byId("replan-outdated").onclick = () => openReplan({ ...state.plan.replanning, now: likelyNow() });
