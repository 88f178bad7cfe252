// Starts the page, and has what all views share: the header, undo, and the buttons that download.
import "./tabs.js";
import "./loading.js";
import "./workbook_view.js";
import "./plan_view.js";
import "./solving.js";
import "./week_events.js";
import "./compare_view.js";
import "./take_view.js";
import { byId } from "./dom.js";
import { complain, say } from "./messages.js";
import { act, download, onState, refresh, state } from "./server.js";

async function retrace(way) {
  const step = state[way];
  if (!step || state.solving) return;
  await act(way);
  say(`${way === "undo" ? "Undone" : "Redone"}: ${step}`);
}

onState(({ data, solving, ...steps }) => {
  const name = data?.source.file.name ?? "";
  byId("file-name").textContent = name;
  document.title = name ? `${name} · dfsp` : "dfsp";
  for (const way of ["undo", "redo"]) Object.assign(byId(way), { disabled: !steps[way] || solving, title: steps[way] ?? "" });
});

for (const way of ["undo", "redo"]) byId(way).onclick = () => retrace(way);

addEventListener("keydown", event => {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.closest("input, dialog")) return;
  event.preventDefault();
  retrace(key === "y" || event.shiftKey ? "redo" : "undo");
});

addEventListener("click", ({ target }) => target.dataset?.download && download(target.dataset.download));

// Whatever the server refuses, and no dialog shows, ends here.
addEventListener("unhandledrejection", event => {
  event.preventDefault();
  complain(event.reason);
});

refresh();
