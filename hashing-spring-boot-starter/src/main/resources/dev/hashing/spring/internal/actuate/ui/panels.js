// Draws the warnings, the hot keys and a preview.

import { paint } from './nodes.js';
import { element, fill, make, percent } from './parts.js';

const MOST_WARNINGS = 5;
const MOST_TRANSFERS = 6;

let allWarnings = false;

export function showWarnings(service) {
  const { warnings, configurationError } = service;
  const shown = allWarnings ? warnings : warnings.slice(0, MOST_WARNINGS);
  const items = shown.map((warning) => make('li', 'notice', warning));
  if (configurationError) {
    items.unshift(make('li', 'notice bad', `The last change of properties was refused. ${configurationError}`));
  }
  if (shown.length < warnings.length) {
    items.push(make('li', '', make('button', '', `Show all ${warnings.length} warnings`)));
  }
  fill(element('warnings'), items);
  const button = element('warnings').querySelector('button');
  if (button) {
    button.onclick = () => {
      allWarnings = true;
      showWarnings(service);
    };
  }
}

/** Returns a line of a ranking, with its bar in the colour of a node. */
function rank(name, detail, fraction, largest, node) {
  return make('li', '',
    make('span', 'name', make('bdi', '', name), ' ', make('small', '', detail)),
    make('span', 'number', percent(fraction)),
    make('span', 'bar', paint(make('i', ''), fraction / largest, node)));
}

export function showHotKeys({ service, hotKeys }) {
  let hint = ['The busiest keys of the last minute.'];
  if (!hotKeys) {
    hint = ['Keys are not counted. To see the busiest, set ', make('code', '', `hashing.services.${service}.hot-keys: 10`), '.'];
  } else if (!hotKeys.length) {
    hint = ['No request had a key in the last minute.'];
  }
  fill(element('hot-hint'), hint);
  fill(element('hot-keys'), (hotKeys ?? []).map(({ key, share, owner }) => rank(key, owner ? `owned by ${owner}` : '', share, hotKeys[0].share, owner)));
}

/** Returns the elements that show what a change would move. */
export function describePreview({ moved, minimum, exact, transfers, transfersOmitted, warnings }) {
  const shown = transfers.slice(0, MOST_TRANSFERS);
  const others = transfers.length - shown.length + transfersOmitted;
  return [
    make('p', '', make('strong', '', `${exact ? '' : 'About '}${percent(moved)} of keys would move.`), ` The least possible is ${percent(minimum)}.`),
    make('ol', 'ranking', ...shown.map(({ from, to, fraction }) => rank(from, `to ${to}`, fraction, shown[0].fraction, from))),
    ...(others ? [make('p', 'hint foot', `Smaller moves not shown: ${others.toLocaleString('en')}.`)] : []),
    ...warnings.map((warning) => make('p', 'notice', warning)),
  ];
}
