// Draws the page. Ids and keys go in as text only, never as markup.

import { PALETTE, element, fill, grounds, make, percent, tally } from './actuator/hashingui/parts.js';

const colours = new Map();
const rows = new Map();

export function showStatus(text, failed = false) {
  element('status').textContent = text;
  element('status').classList.toggle('failed', failed);
}

export function showKeys(nodes, before) {
  element('keys').replaceChildren(...nodes.map((node, user) => {
    const square = document.createElement('span');
    square.style.backgroundColor = colours.get(node) ?? '';
    square.classList.toggle('failed', !node);
    square.title = `user-${user}: ${node || 'failed'}`;
    square.classList.toggle('moved', Boolean(node && before[user]) && before[user] !== node);
    return square;
  }));
  const summary = [...tally(nodes)].sort().map(([node, keys]) => `${node || 'failed'}: ${keys} keys`);
  element('keys').setAttribute('aria-label', summary.join(', '));
}

export function showScores(round) {
  for (const [name, score] of [['hashing', round.hashing], ['round-robin', round.roundRobin]]) {
    element(`${name}-rate`).value = score.hitRate;
    element(`${name}-percent`).textContent = percent(score.hitRate);
    element(`${name}-failed`).textContent = score.failed;
    element(`${name}-slow`).textContent = score.slow;
  }
}

function showEjections(nodes) {
  fill(element('ejections'), nodes.filter((node) => node.reason).map((node) => make('li', '', `${node.id} is ${grounds(node)}`)));
}

/** Updates the rows in place, so that focus and half-typed weights survive. */
export function showNodes(nodes, truths, keys, actions) {
  showEjections(nodes);
  for (const [id, row] of rows) {
    if (!nodes.some((node) => node.id === id)) {
      if (row.contains(document.activeElement)) {
        element('add').querySelector('input').focus();
      }
      row.remove();
      rows.delete(id);
      colours.delete(id);
    }
  }
  for (const node of nodes) {
    const row = rows.get(node.id) ?? addRow(node.id, actions);
    const { crashed: down, condition } = truths.find(({ id }) => id === node.id) ?? {};
    const fields = {
      ...node,
      state: down ? `crashed, ${node.state === 'active' ? 'not yet noticed' : node.state}` : node.state,
      targetShare: percent(node.targetShare),
      share: percent(node.share),
      keys: keys.get(node.id) ?? 0,
      requests: node.requests.toLocaleString('en'),
    };
    row.querySelectorAll('[data-field]').forEach((cell) => { cell.textContent = fields[cell.dataset.field]; });
    row.querySelector('input').defaultValue = node.weight;
    row.classList.toggle('ejected', node.state === 'ejected');
    if (condition && row.dataset.condition !== condition) {
      row.dataset.condition = condition;
      row.querySelector('select').value = condition;
    }
    const power = row.querySelector('[data-action=power]');
    power.textContent = down ? 'Restart' : 'Crash';
    power.setAttribute('aria-label', `${power.textContent} ${node.id}`);
    power.onclick = () => (down ? actions.restart(node.id) : actions.crash(node.id));
  }
}

function wire(form, label, action) {
  form.querySelector('button').setAttribute('aria-label', label);
  form.onsubmit = (event) => {
    event.preventDefault();
    action();
  };
}

function addRow(id, actions) {
  const row = element('node-row').content.firstElementChild.cloneNode(true);
  colours.set(id, PALETTE.find((colour) => ![...colours.values()].includes(colour)));
  row.querySelector('.swatch').style.backgroundColor = colours.get(id);
  const weight = row.querySelector('input');
  weight.setAttribute('aria-label', `Weight of ${id}`);
  wire(row.querySelector('[data-action=reweight]'), `Set the weight of ${id}`, () => actions.reweight(id, weight.value));
  const condition = row.querySelector('select');
  condition.setAttribute('aria-label', `Condition of ${id}`);
  wire(row.querySelector('[data-action=condition]'), `Set the condition of ${id}`, () => actions.condition(id, condition.value));
  const remove = row.querySelector('[data-action=remove]');
  remove.setAttribute('aria-label', `Remove ${id}`);
  remove.onclick = () => actions.remove(id);
  element('nodes').append(row);
  rows.set(id, row);
  return row;
}
