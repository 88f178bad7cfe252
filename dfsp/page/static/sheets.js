// The tables of a file as they were read, in which a click corrects a role or a unit.
import { formDialog } from "./dialogs.js";
import { button, byId, capitalised, counted, element, fill, hint } from "./dom.js";
import { act, state, stop } from "./server.js";

const ROLE_NAMES = {
  job: "order", factory: "site", due: "due date", release: "earliest start", ignore: "left out", jobs: "facts about orders",
  orders: "orders of products", factories: "sites", "times by factory": "times by site", "job cost": "order cost",
  "fixed factory": "fixed site",
};
const ROW_ROLES = ["job", "total", "ignore", "no-idle", "may idle", "power", "standby power", "setup"];
const USUAL_ROLES = ["job", "machine", "due", "release", "priority", "family", "quantity", "factory", "ignore"];
const NO_UNIT = "units of time";
let heading;

export const roleName = role => ROLE_NAMES[role] ?? role;

export async function correct(heading, said) {
  if (state.solving) await stop();
  await act("correct", { heading, said });
}

const openDialog = formDialog("correction-dialog", ({ role, of, unit }) => {
  const owner = of.trim() && ` ${role === "machine" ? "named" : "of"} "${of.trim()}"`;
  return correct(heading, `${role}${owner}${unit.trim() && ` in ${unit.trim()}`}`);
});
const fields = byId("correction-dialog").querySelector("form").elements;
fields.role.onchange = () => (fields.of.value = fields.unit.value = "");

// Among dozens of roles, those that an export of orders has come first.
function offerRoles(roles) {
  const group = (label, own) => own.length > 0 && element("optgroup", { label }, own.map(role => new Option(roleName(role), role)));
  const others = roles.filter(role => !USUAL_ROLES.includes(role)).sort((one, other) => roleName(one).localeCompare(roleName(other)));
  fill(fields.role, group("Usual", USUAL_ROLES.filter(role => roles.includes(role))), group("Others", others));
}

function roleButton(line, roles) {
  const unit = line.unit === NO_UNIT ? "" : line.unit;
  const text = [roleName(line.role), line.of && line.role !== "machine" && `of ${line.of}`, unit && `(${unit})`];
  const chip = button(text.filter(Boolean).join(" "), () => {
    heading = line.heading;
    byId("correction-title").textContent = line.label || capitalised(line.place);
    byId("correction-reason").textContent = line.reason && `Read as ${roleName(line.role)}: ${line.reason}.`;
    offerRoles([...new Set([...roles, line.role])].filter(role => role !== "unclear"));
    openDialog({ role: line.role === "unclear" ? "ignore" : line.role, of: line.of, unit });
  }, "role");
  chip.dataset.role = line.role;
  return Object.assign(chip, { title: line.reason, ariaLabel: `${line.label || line.place}: ${chip.textContent}` });
}

export function sheet({ title, sheet, holds, columns, rows, more_rows }) {
  const cell = (tag, blamed, ...children) => element(tag, { className: blamed ? "blamed" : "" }, children);
  const anyColumn = !columns.some(column => column.blamed), whole = { heading: sheet, label: sheet, role: holds, of: "", unit: "", reason: "" };
  const head = columns.map(column => cell("th", column.blamed, column.label || column.place, roleButton(column, state.data.roles)));
  const body = rows.map(row => element("tr", {},
    cell("th", row.blamed, row.place, (row.role !== "entry" || row.blamed) && roleButton(row, ROW_ROLES)),
    row.cells.map((text, at) => cell("td", row.blamed && (anyColumn || columns[at].blamed), text)),
  ));
  return element("div", { className: "sheet" },
    element("div", { className: "row" }, element("b", {}, title), sheet && roleButton(whole, state.data.holds)),
    element("div", { className: "cells" },
      element("table", {}, element("thead", {}, element("tr", {}, element("th"), head)), element("tbody", {}, body))),
    more_rows > 0 && hint(`and ${counted(more_rows, "more row")}`),
  );
}
