// Bringing files in, by a button or by dropping them anywhere on the page.
import { byId, counted } from "./dom.js";
import { say } from "./messages.js";
import { act, state, stop, upload } from "./server.js";
import { goTo } from "./tabs.js";

async function load(bring) {
  if (state.solving) await stop();
  await bring();
  const { said, data: { plant } } = state;
  goTo(plant ? "plan" : "data", said);
  if (!plant || said) return;
  const [orders, machines, sites] = ["order", "machine", "site"].map(thing => counted(plant[`${thing}s`].length, thing));
  say(`Read ${orders}, ${machines} and ${sites}.`, { action: ["See how it was read", () => goTo("data")] });
}

// A price file that is dropped beside its card is taken for a workbook, and has no times.
async function loadWorkbook(file) {
  const hadPlant = Boolean(state.data?.plant);
  await load(() => upload("workbook", file));
  const { plant, tables } = state.data, hasTimes = tables.some(({ columns }) => columns.some(({ role }) => role === "machine"));
  if (!hadPlant || plant || hasTimes) return;
  const asPrices = () => act("undo").then(() => bringIn("prices", file));
  say(`Does ${file.name} hold energy prices for the last workbook?`, { lasting: true, closable: true, action: ["Use it as a price file", asPrices] });
}

async function bringIn(kind, file) {
  if (kind === "workbook") return loadWorkbook(file);
  if (state.solving) await stop();
  goTo("data");
  await upload(kind, file, byId("price-site").value);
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
    if (type !== "drop" || !file) return;
    if (/\.toml$/i.test(file.name)) bringIn("layout", file);
    else bringIn(event.target.closest("#prices-card") ? "prices" : "workbook", file);
  });
}
