// The line at the foot of the window, which says what just happened or what a move would do.
import { button, byId, capitalised, element, fill } from "./dom.js";

const SECONDS_SHOWN = 6;
let timer;

// An `action` is a label and a function. Bad news stays until it is closed or replaced.
export function say(text, { bad = false, lasting = bad, closable = bad, action } = {}) {
  clearTimeout(timer);
  const closing = closable && button("Close", () => say(""));
  fill(byId("message"), text && [element("span", {}, text), action && button(...action), closing]).className = bad ? "bad" : "";
  if (text && !lasting) timer = setTimeout(() => say(""), 1000 * SECONDS_SHOWN);
}

// The server's refusals begin in lower case, unless they begin with a name.
export function asSentence(text) {
  return `${/^(?!dfsp)[a-z]+[,:]? /.test(text) ? capitalised(text) : text}${/[.?…]$/.test(text) ? "" : "."}`;
}

export function complain(error) {
  say(asSentence(error.message), { bad: true });
}
