// The tables of a file as they were read, in which a click corrects a role or a unit.
import { formDialog } from "./dialogs.js";
import { button, byId, capitalised, counted, element, hint, offer } from "./dom.js";
import { act, state, stop } from "./server.js";

const ROLE_NAMES = {
  job: "order", factory: "site", due: "due date", release: "earliest start", ignore: "left out", jobs: "facts about orders",
  orders: "orders of products", factories: "sites", "times by factory": "times by site", "job cost": "order cost",
  "fixed factory": "fixed site",
};
const ROW_ROLES = ["job", "total", "ignore", "no-idle", "may idle", "power", "standby power", "setup"];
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

function roleButton(line, roles) {
  const unit = line.unit === NO_UNIT ? "" : line.unit;
  const text = [roleName(line.role), line.of && line.role !== "machine" && `of ${line.of}`, unit && `(${unit})`];
  const chip = button(text.filter(Boolean).join(" "), () => {
    heading = line.heading;
    byId("correction-title").textContent = line.label || capitalised(line.place);
    byId("correction-reason").textContent = line.reason && `Read as ${roleName(line.role)}: ${line.reason}.`;
    const choices = [...new Set([...roles, line.role])].filter(role => role !== "unclear").map(role => [role, roleName(role)]);
    offer(fields.role, choices.sort(([, one], [, other]) => one.localeCompare(other)));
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
