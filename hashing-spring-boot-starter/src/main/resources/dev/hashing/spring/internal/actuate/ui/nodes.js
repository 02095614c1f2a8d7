// Draws a service's nodes: the overview and the table.

import { PALETTE, element, fill, grounds, make, percent, tally } from './parts.js';

const FIRST_ROWS = 12;
const MORE_ROWS = 100;
const WIDEST_STRIP = 40;
const LOAD_MILLIS = 30_000;
const STATES = ['ejected', 'warming', 'drained', 'active'];

const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const rough = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const byId = new Intl.Collator('en', { numeric: true }).compare;
const ORDERS = {
  trouble: (a, b) => STATES.indexOf(a.state) - STATES.indexOf(b.state),
  load: (a, b) => (b.load ?? 0) - (a.load ?? 0) || b.requests - a.requests,
  inFlight: (a, b) => b.inFlight - a.inFlight,
  share: (a, b) => b.share - a.share,
};

let nodes = [];
let colours = new Map();
let rows = new Map();
let mostRows = FIRST_ROWS;
/** The endpoint only counts requests, so load is the difference between readings. */
let readings = [];

export function forgetNodes() {
  readings = [];
  mostRows = FIRST_ROWS;
  element('filter').value = '';
}

/** Returns a node's colour. In a fleet too large to tell colours apart, all have the same. */
export const colourOf = (id) => colours.get(id) ?? PALETTE[0];

/** Sets a bar's length, from 0 to 1, and its colour. */
export function paint(bar, length, id) {
  bar.style.width = `${100 * length}%`;
  bar.style.backgroundColor = colourOf(id);
  return bar;
}

/** Returns each node's requests a second since the oldest reading, or null at the first. */
function rates(listed) {
  const now = { at: performance.now(), requests: new Map(listed.map((node) => [node.id, node.requests])) };
  readings = readings.filter((reading, i) => now.at - reading.at <= LOAD_MILLIS || i === readings.length - 1);
  const [oldest] = readings;
  readings.push(now);
  const since = (node) => Math.max(0, node.requests - (oldest.requests.get(node.id) ?? 0));
  return oldest ? listed.map((node) => (1000 * since(node)) / (now.at - oldest.at)) : null;
}

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

export function showNodes(service) {
  const listed = [...service.nodes].sort((a, b) => byId(a.id, b.id));
  const perSecond = rates(listed);
  const rate = perSecond && sum(perSecond);
  nodes = listed.map((node, i) => ({ ...node, load: rate ? perSecond[i] / rate : null }));
  colours = new Map(nodes.length > PALETTE.length ? [] : nodes.map((node, i) => [node.id, PALETTE[i]]));

  const states = [...tally(nodes.map((node) => node.state))].filter(([state]) => state !== 'active');
  fill(element('node-count'), [whole.format(nodes.length)]);
  fill(element('states'), states.map(([state, count]) => make('span', `badge ${state}`, `${whole.format(count)} ${state}`)));
  fill(element('rate'), [rate === null ? '–' : rough.format(Number(rate.toFixed(1)))]);
  fill(element('in-flight'), [whole.format(sum(nodes.map((node) => node.inFlight)))]);
  fill(element('strategy'), [service.strategy ?? '–']);
  fill(element('fingerprint'), [service.fingerprint ?? '–']);
  showFleet();
  showTable();
}

function showFleet() {
  const strip = nodes.length <= WIDEST_STRIP;
  const drawn = nodes.filter((node) => !strip || node.share > 0);
  element('fleet').className = strip ? 'strip' : 'squares';
  fill(element('fleet'), drawn.map((node) => {
    const part = make('span', node.state);
    part.title = `${node.id}: ${node.state}, ${percent(node.share)} of keys`;
    if (strip) {
      part.style.flexGrow = 1000 * node.share;
      part.style.backgroundColor = colourOf(node.id);
    }
    return part;
  }));
  const stripes = drawn.some((node) => node.state === 'ejected') ? ' A striped part’s node is ejected, so those keys go to their next nodes for now.' : '';
  const hint = strip
    ? `All possible keys, by the node that owns them.${stripes}`
    : 'One square for each node: red if it is ejected, amber if it is warming, grey if it is drained.';
  fill(element('fleet-hint'), drawn.length ? [hint] : []);
}

/** Says why a node is in its state, and until when. */
function note(node) {
  const time = node.until && new Date(node.until).toLocaleTimeString();
  if (node.reason) {
    return `It was ${grounds(node)}${time ? ` Its trial is due at ${time}.` : ''}`;
  }
  return [time && `Until ${time}.`, node.preferred === false && 'Not preferred.'].filter(Boolean).join(' ');
}

function showTable() {
  const wanted = element('filter').value.trim().toLowerCase();
  const matches = nodes
    .filter((node) => [node.id, node.uri, node.state].some((text) => text.toLowerCase().includes(wanted)))
    .sort(ORDERS[element('order').value]);
  const shown = matches.slice(0, mostRows);
  // Both kinds of bar have one scale, so a node with more than its share of the requests stands out.
  const longest = nodes.reduce((most, node) => Math.max(most, node.share, node.load ?? 0), Number.MIN_VALUE);

  rows = new Map(shown.map((node) => [node.id, rows.get(node.id) ?? element('node-rows').content.firstElementChild.cloneNode(true)]));
  shown.forEach((node) => showRow(rows.get(node.id), node, longest));
  const table = element('nodes');
  if (table.tBodies.length !== rows.size || [...rows.values()].some((row, i) => table.tBodies[i] !== row)) {
    table.replaceChildren(table.tHead, ...rows.values());
  }

  const count = `Showing ${whole.format(shown.length)} of ${whole.format(nodes.length)} nodes. `;
  fill(element('shown'), [`${shown.length < nodes.length ? count : ''}Shares of requests cover the last half minute that this page has watched.`]);
  element('more').hidden = shown.length === matches.length;
}

function showRow(row, node, longest) {
  const fields = {
    id: node.id,
    uri: node.uri.endsWith(`//${node.id}`) ? '' : node.uri,
    state: node.state,
    note: note(node),
    weight: String(node.weight),
    share: percent(node.share),
    load: node.load === null ? '–' : percent(node.load),
    inFlight: whole.format(node.inFlight),
    requests: whole.format(node.requests),
  };
  row.querySelectorAll('[data-field]').forEach((cell) => fill(cell, [fields[cell.dataset.field]].filter(Boolean)));
  row.className = node.state;
  row.querySelector('.note').hidden = !fields.note;
  row.querySelector('.badge').className = `badge ${node.state}`;
  row.querySelector('.swatch').style.backgroundColor = colourOf(node.id);
  const [share, load] = row.querySelectorAll('.bar i');
  paint(share, node.share / longest, node.id);
  paint(load, (node.load ?? 0) / longest, node.id);
}

element('filter').addEventListener('input', showTable);
element('order').addEventListener('change', showTable);
element('more').addEventListener('click', () => {
  mostRows += MORE_ROWS;
  showTable();
});
