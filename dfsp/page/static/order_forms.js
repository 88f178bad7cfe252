// The forms of one order: a rush order, a change to one of the workbook's, and its real times.
import { formDialog } from "./dialogs.js";
import { byId, element, fill, offer, tableRow } from "./dom.js";
import { give, state } from "./server.js";

let edited; // what the open form is about

const givenAs = (kind, matches) => state.data.given.find(({ thing }) => thing.kind === kind && matches(thing));
const numberField = (ariaLabel, defaultValue = "", placeholder = "") => element("input", { inputMode: "decimal", ariaLabel, defaultValue, placeholder });
const typedTimes = fields => state.data.plant.machines.map((name, at) => [name, fields[at].value.trim()]).filter(([, time]) => time);

const openRushOrder = formDialog("rush-order-dialog", fields => {
  const sites = [...byId("rush-times").querySelectorAll("tr[data-site]")].map(row => {
    const inputs = row.querySelectorAll("input");
    return { site: row.dataset.site, times: typedTimes(inputs), cost: inputs[state.data.plant.machines.length]?.value.trim() ?? "" };
  });
  return give([{ ...edited.thing, ...fields, kind: "rush order", sites }], edited.key ? [edited.key] : []);
});

// With no `key` it is a new one.
export function editRushOrder(thing, key) {
  const { orders, machines, families, has_order_costs } = state.data.plant;
  const sites = thing.sites ?? [{}], hasCosts = has_order_costs || sites.some(({ cost }) => cost);
  const row = ({ site = "", times = [], cost }) => {
    const name = site || "Every site", typed = new Map(times);
    const fields = machines.map(machine => numberField(`${machine} at ${name}`, typed.get(machine)));
    const cells = tableRow([name, ...fields, ...(hasCosts ? [numberField(`Its cost at ${name}`, cost)] : [])]);
    cells.dataset.site = site;
    return cells;
  };
  edited = { thing, key };
  byId("rush-title").textContent = key ? `Rush order ${thing.name}` : "Add a rush order";
  byId("rush-submit").textContent = key ? "Save" : "Add";
  byId("rush-unit").textContent = thing.unit ?? state.data.plant.unit ?? "units of time";
  byId("rush-blank").hidden = !sites.some(({ site }) => site);
  fill(byId("order-names"), orders.map(name => new Option(name, name)));
  fill(byId("rush-times"), tableRow(["", ...machines, ...(hasCosts ? ["Its cost"] : [])], "th"), sites.map(row));
  offer(byId("rush-family").control, [["", "That of the order above"], ...families.map(name => [name, name])], "");
  byId("rush-family").hidden = !families.length;
  openRushOrder(thing);
}

const openChange = formDialog("change-dialog", fields => {
  const times = typedTimes(byId("change-times").querySelectorAll("input"));
  const isBlank = !times.length && !Object.values(fields).some(Boolean);
  return give(isBlank ? [] : [{ ...fields, kind: "change", order: edited.order, times }], edited.key ? [edited.key] : []);
});

export function changeOrder({ name, due, priority, operations }) {
  const rush = givenAs("rush order", thing => thing.name === name);
  if (rush && !rush.misfit) return editRushOrder(rush.thing, rush.key);
  const { key, thing = {} } = givenAs("change", ({ order }) => order === name) ?? {}, typed = new Map(thing.times);
  const planned = new Map(operations.map(({ machine, time }) => [machine, time])), { machines } = state.data.plant;
  edited = { order: name, key };
  byId("change-title").textContent = `Change ${name}`;
  byId("change-due").textContent = due ? `now ${due}` : "";
  byId("change-priority").placeholder = priority;
  fill(byId("change-times"), tableRow(machines, "th"),
    tableRow(machines.map(machine => numberField(machine, typed.get(machine), planned.get(machine)))));
  openChange(thing);
}

export function cancelOrder(name) {
  const rush = givenAs("rush order", thing => thing.name === name);
  return rush && !rush.misfit ? give([], [rush.key]) : give([{ kind: "cancellation", order: name }]);
}

// Only what differs from the plan is the planner's word. The rest follows from that.
const openActual = formDialog("actual-dialog", ({ machine, start, end }) => {
  const planned = edited.operations.find(operation => operation.machine === machine), before = actualOn(machine);
  const own = (typed, field) => (typed === planned[field] && typed !== before[field] ? "" : typed);
  return give([{ kind: "actual", order: edited.name, machine, start: own(start, "start"), end: own(end, "end") }]);
});
const actualFields = byId("actual-dialog").querySelector("form").elements;
const actualOn = machine => givenAs("actual", thing => thing.order === edited.name && thing.machine === machine)?.thing ?? {};

function timesOn(machine) {
  const { start, end } = { ...edited.operations.find(operation => operation.machine === machine), ...actualOn(machine) };
  return { machine, start, end };
}

actualFields.machine.onchange = () => {
  const { start, end } = timesOn(actualFields.machine.value);
  actualFields.start.value = start;
  actualFields.end.value = end;
};

export function correctTimes(order) {
  edited = order;
  byId("actual-title").textContent = `What happened to ${order.name}`;
  offer(actualFields.machine, order.operations.map(({ machine }) => [machine, machine]));
  openActual(timesOn(order.operations[0].machine));
}
