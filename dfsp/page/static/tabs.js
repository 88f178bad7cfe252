// Which view is shown. It is in the address, so a reload and the Back button keep to it.
import { byId } from "./dom.js";
import { say } from "./messages.js";
import { onState, state } from "./server.js";

const links = [...document.querySelectorAll("nav a")];

export function goTo(view, said = "") {
  say(said, { lasting: true, closable: true });
  location.hash = view;
  showView();
}

function showView() {
  if (!state) return;
  const { data, plan, kept } = state;
  const open = { data: true, plan: data?.plant || plan, compare: plan || kept.length, take: plan };
  const view = [location.hash.slice(1), data?.plant && "plan", "data"].find(name => Object.hasOwn(open, name) && open[name]);
  for (const link of links) {
    const name = link.hash.slice(1), section = byId(`${name}-view`), wasHidden = section.hidden;
    Object.assign(link, { ariaCurrent: name === view ? "page" : null, ariaDisabled: String(!open[name]) });
    section.hidden = name !== view;
    if (!wasHidden || section.hidden) continue;
    scrollTo(0, 0);
    section.dispatchEvent(new Event("shown"));
  }
  // Otherwise a correction that makes a file readable would change the view by itself.
  history.replaceState(null, "", `#${view}`);
}

for (const link of links) link.onclick = () => say("");
addEventListener("hashchange", showView);
onState(showView);
