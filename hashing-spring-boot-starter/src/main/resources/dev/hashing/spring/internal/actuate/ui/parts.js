// What this page shares with the sample's. Ids and keys go in as text only, never as markup.

/** The Okabe-Ito colours, which stay apart under colour blindness, and three more. */
export const PALETTE = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#f0e442', '#332288', '#999933', '#882255'];

export const element = (id) => document.getElementById(id);

/** Keeps two digits of a small share, which is all that a node of a large fleet has. */
export function percent(fraction) {
  if (fraction > 0 && fraction < 0.0001) {
    return '<0.01%';
  }
  return `${(100 * fraction).toFixed(fraction > 0 && fraction < 0.01 ? 2 : 1)}%`;
}

/** Makes an element. A child that is a string becomes text. */
export function make(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** Gives an element these children, unless it looks so already: a reader's selection then stays. */
export function fill(parent, children) {
  const next = parent.cloneNode();
  next.append(...children);
  if (!next.isEqualNode(parent)) {
    parent.replaceChildren(...next.childNodes);
  }
}

/** Counts how often each value occurs. */
export function tally(values) {
  const counts = new Map();
  values.forEach((value) => counts.set(value, (counts.get(value) ?? 0) + 1));
  return counts;
}

/** Returns the JSON of an answer, or null if it has none. A refusal is thrown, in the server's words. */
export async function call(method, path, parameters = {}, signal = undefined) {
  const url = new URL(path, window.location.href);
  url.search = new URLSearchParams(parameters);
  const response = await fetch(url, { method, signal });
  const text = await response.text();
  const body = text && response.headers.get('Content-Type')?.includes('json') ? JSON.parse(text) : null;
  if (!response.ok) {
    throw new Error(body?.detail ?? body?.error ?? `The server answered ${response.status}`);
  }
  return body;
}

/** Returns the endpoint's own reason and evidence for an ejection. */
export const grounds = ({ reason, evidence }) => `ejected as ${reason}: ${evidence}.`;

/** Puts the endpoint's lookup of a key into words. */
export function describeLookup(key, { owner, preference, routedTo, skipped }) {
  if (!owner) {
    return `“${key}” has no owner, since no node can take keys.`;
  }
  const fallbacks = preference.length > 1 ? ` If that fails it goes to ${preference.slice(1).join(', then ')}.` : '';
  const passed = skipped.slice(0, 5).map(({ id, reason }) => `${id} is passed over (${reason})`);
  const more = skipped.length > passed.length ? `, and so are ${skipped.length - passed.length} more` : '';
  const detour = passed.length ? ` For now it reaches ${routedTo}: ${passed.join(', ')}${more}.` : '';
  return `“${key}” belongs to ${owner}.${fallbacks}${detour}`;
}

/** Handles a form's fields in the page, in place of sending them. */
export function onSubmit(id, handle) {
  element(id).addEventListener('submit', (event) => {
    event.preventDefault();
    handle(Object.fromEntries(new FormData(event.target)));
  });
}
