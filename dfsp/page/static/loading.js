// Bringing files in, by a button or by dropping them anywhere on the page.
import { byId, counted } from "./dom.js";
import { say } from "./messages.js";
import { act, state, stop, upload } from "./server.js";
import { goTo } from "./tabs.js";

async function load(bring) {
  if (state.solving) await stop();
  const edits = state.data?.edits, events = edits ? edits.orders.length + edits.breakdowns.length : 0;
  await bring();
  const { plant, edits: left } = state.data;
  goTo(plant ? "plan" : "data");
  if (!plant) return;
  const size = `${counted(plant.orders.length, "order")}, ${counted(plant.machines.length, "machine")} and ${counted(plant.sites.length, "site")}`;
  const dropped = events > left.orders.length + left.breakdowns.length;
  const warning = dropped ? " It replaces the rush orders and breakdowns that you added here; Undo brings them back." : "";
  say(`Read ${size}.${warning}`, { action: ["See how it was read", () => (say(""), goTo("data"))] });
}

async function bringIn(kind, file) {
  if (kind === "workbook") return load(() => upload(kind, file));
  if (state.solving) await stop();
  await upload(kind, file, byId("price-site").value);
  goTo("data");
}

for (const kind of ["workbook", "prices", "layout"]) {
  const input = byId(`${kind}-file`);
  byId(`choose-${kind}`).onclick = () => input.click();
  input.onchange = () => input.files.length && bringIn(kind, input.files[0]).finally(() => (input.value = ""));
}
byId("example").onclick = () => load(() => act("example"));

for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, event => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    const [file] = event.dataTransfer.files;
    if (type === "drop" && file) bringIn(/\.toml$/i.test(file.name) ? "layout" : "workbook", file);
  });
}
