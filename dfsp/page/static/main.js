// Starts the page, and has what all views share: the header, undo, failures and the buttons that download.
import "./tabs.js";
import "./loading.js";
import "./workbook_view.js";
import "./plan_view.js";
import "./solving.js";
import "./week_events.js";
import "./compare_view.js";
import "./take_view.js";
import { button, byId, element, fill } from "./dom.js";
import { complain } from "./messages.js";
import { act, actAtOnce, download, onState, refresh, state } from "./server.js";

function retrace(way) {
  if (state[way] && !state.solving) act(way);
}

function otherWork({ number, workbook, saved }) {
  return button(`Open the work on ${workbook}, of ${saved}`, () => actAtOnce("other-work", { number }));
}

onState(({ data, solving, other_work, ...steps }) => {
  const name = data?.file ?? "";
  byId("file-name").textContent = name;
  document.title = name ? `${name} · dfsp` : "dfsp";
  for (const way of ["undo", "redo"]) Object.assign(byId(way), { disabled: !steps[way] || solving, title: steps[way] ?? "" });
  byId("other-work").hidden = !other_work.length;
  fill(byId("other-work"), element("span", {}, "Another dfsp serve kept its work apart."), other_work.map(otherWork));
});

for (const way of ["undo", "redo"]) byId(way).onclick = () => retrace(way);

addEventListener("keydown", event => {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.closest("input, dialog")) return;
  event.preventDefault();
  retrace(key === "y" || event.shiftKey ? "redo" : "undo");
});

// The second click of a double click would repeat a step, or land on whatever the first one brought up.
addEventListener("click", event => {
  if (event.detail < 2 || !event.target.closest("button") || event.target.closest("header, .tools")) return;
  event.preventDefault();
  event.stopPropagation();
}, true);

addEventListener("click", ({ target }) => target.dataset?.download && download(target.dataset.download));

// Whatever fails, and no dialog shows, ends here.
addEventListener("unhandledrejection", event => {
  event.preventDefault();
  complain(event.reason);
});

refresh();
