// The view of what can be taken away. Its fixed buttons are in the HTML.
import { button, byId, fill, tell } from "./dom.js";
import { say } from "./messages.js";
import { listsToPrint } from "./plan_summary.js";
import { outdatedText } from "./plan_view.js";
import { download, onState, state } from "./server.js";

onState(({ plan, solving }) => {
  if (!plan) return;
  const outdated = outdatedText(plan) && `${outdatedText(plan)} Replan before you hand it out.`;
  tell(byId("take-outdated"), solving ? "A new plan is being made. Until it is done, these are of the one before." : outdated);
  fill(byId("print-again"), plan.print_again && listsToPrint(plan.print_again));
  byId("command").textContent = plan.command;
  byId("command-help").textContent = plan.only_checks
    ? "You changed this plan or its past by hand, so the command checks it and writes its timetable. Run it in the folder with the files that it names."
    : "Run it in the folder with the files that it names. A search that ends by the clock may find a slightly different plan.";
  fill(byId("command-files"), plan.needs.map(([kind, name]) => button(`Save ${name}`, () => download(kind))));
});

byId("copy-command").onclick = async () => {
  await navigator.clipboard.writeText(state.plan.command);
  say("Copied.");
};
