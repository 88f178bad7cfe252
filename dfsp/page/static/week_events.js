// What the week brings: a rush order or a breakdown.
import { formDialog } from "./dialogs.js";
import { byId, offer } from "./dom.js";
import { editRushOrder } from "./order_forms.js";
import { gantt } from "./plan_view.js";
import { give, state } from "./server.js";
import { likelyNow } from "./solving.js";

const openBreakdown = formDialog("breakdown-dialog", breakdown => give([{ ...breakdown, kind: "breakdown" }]));

byId("open-rush-order").onclick = () => editRushOrder({ like: gantt.selected ?? "" });

byId("open-breakdown").onclick = () => {
  const { sites, machines } = state.data.plant, fields = byId("breakdown-dialog").querySelector("form").elements;
  offer(fields.site, [...sites.map(name => [name, name]), ["", "Every site"]], sites[0]);
  offer(fields.machine, [...machines.map(name => [name, name]), ["", "Every machine"]], machines[0]);
  openBreakdown({ start: likelyNow(), end: likelyNow() });
};
