// The tables of a file as they were read, in which a click corrects a role or a unit.
import { formDialog } from "./dialogs.js";
import { button, byId, capitalised, counted, element, fill } from "./dom.js";
import { ask, give, state } from "./server.js";

const ROW_ROLES = ["job", "total", "ignore", "no-idle", "may idle", "power", "standby power", "setup"];
const USUAL_ROLES = ["job", "machine", "due", "release", "priority", "family", "quantity", "factory", "ignore"];
const NO_UNIT = "units of time", MORE_ROWS = 200;
let corrected;

const roleName = role => state.terms.role_names[role] ?? role;

const openDialog = formDialog("correction-dialog", ({ role, of, unit }) => {
  const { heading, prices_of, shown } = corrected;
  if (role === shown.role && of === shown.of && unit === shown.unit) return;
  const owner = of.trim() && ` ${role === "machine" ? "named" : "of"} "${of.trim()}"`;
  return give([{ kind: "correction", heading, prices_of, said: `${role}${owner}${unit.trim() && ` in ${unit.trim()}`}` }]);
});
const fields = byId("correction-dialog").querySelector("form").elements;
fields.role.onchange = () => (fields.of.value = fields.unit.value = "");

// Among dozens of roles, those that an export of orders has come first.
function offerRoles(roles) {
  const group = (label, own) => own.length > 0 && element("optgroup", { label }, own.map(role => new Option(roleName(role), role)));
  const others = roles.filter(role => !USUAL_ROLES.includes(role)).sort((one, other) => roleName(one).localeCompare(roleName(other)));
  fill(fields.role, group("Usual", USUAL_ROLES.filter(role => roles.includes(role))), group("Others", others));
}

function roleButton(line, roles, prices_of) {
  const unit = line.unit === NO_UNIT ? "" : line.unit;
  const text = [roleName(line.role), line.of && line.role !== "machine" && `of ${line.of}`, unit && `(${unit})`];
  const chip = button(text.filter(Boolean).join(" "), () => {
    corrected = { heading: line.heading, prices_of, shown: { role: line.role, of: line.of, unit } };
    byId("correction-title").textContent = line.label || capitalised(line.place);
    byId("correction-reason").textContent = line.reason && `Read as ${roleName(line.role)}: ${line.reason}.`;
    offerRoles([...new Set([...roles, line.role])].filter(role => role !== "unclear"));
    openDialog({ role: line.role === "unclear" ? "ignore" : line.role, of: line.of, unit });
  }, "role");
  chip.dataset.role = line.role;
  return Object.assign(chip, { title: line.reason, ariaLabel: `${line.label || line.place}: ${chip.textContent}` });
}

export function sheet({ title, sheet: name, prices_of, holds, columns, rows, more_rows }, table) {
  const cell = (tag, blamed, ...children) => element(tag, { className: blamed ? "blamed" : "" }, children);
  const whole = { heading: name, label: name, role: holds, of: "", unit: "", reason: "" };
  const head = columns.map(column => cell("th", column.blamed, column.label || column.place, roleButton(column, state.terms.roles, prices_of)));
  const body = rows.map(row => element("tr", {},
    cell("th", row.blamed, row.place, (row.role !== "entry" || row.blamed) && roleButton(row, ROW_ROLES, prices_of)),
    row.cells.map((text, at) => cell("td", row.faults[at], text)),
  ));
  const showMore = async () => view.replaceWith(sheet(await ask("rows", { table, rows: rows.length + MORE_ROWS }), table));
  const view = element("div", { className: "sheet" },
    element("div", { className: "row" }, element("b", {}, title), name && roleButton(whole, state.terms.holds, null)),
    element("div", { className: "cells" },
      element("table", {}, element("thead", {}, element("tr", {}, element("th"), head)), element("tbody", {}, body))),
    more_rows > 0 && button(`and ${counted(more_rows, "more row")}`, showMore, "link"),
  );
  return view;
}
