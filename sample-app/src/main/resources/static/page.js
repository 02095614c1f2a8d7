// Runs the controls: each makes its change, sends the 1,000 users again, and reports what moved.

import { element, showKeys, showNodes, showRates, showStatus, tally } from './view.js';

const SERVICE = 'actuator/hashing/profiles';
const main = document.querySelector('main');

/** The node that last answered each user. */
let answered = [];
let lookedUp = '';
let queue = Promise.resolve();
let waiting = 0;

async function call(method, path, parameters = {}) {
  const response = await fetch(`${path}?${new URLSearchParams(parameters)}`, { method });
  const text = await response.text();
  const body = text && response.headers.get('Content-Type')?.includes('json') ? JSON.parse(text) : {};
  if (!response.ok) {
    throw new Error(body.detail ?? body.error ?? `The server answered ${response.status}`);
  }
  return body;
}

const changeNode = (id, change, parameters) => call('POST', `demo/nodes/${encodeURIComponent(id)}/${change}`, parameters);

let newestRead = 0;

async function readNodes() {
  const read = ++newestRead;
  const [service, crashed] = await Promise.all([call('GET', SERVICE), call('GET', 'demo/crashed')]);
  if (read === newestRead) {
    showNodes(service.nodes, crashed, tally(answered), nodeActions);
  }
  return service;
}

/** The least is what the nodes gained: no method reaches the same counts by moving fewer. */
function describeMoves(before, after) {
  const moved = after.filter((node, user) => node !== before[user]).length;
  const had = tally(before);
  const least = [...tally(after)].reduce((sum, [node, keys]) => sum + Math.max(0, keys - (had.get(node) ?? 0)), 0);
  const failed = after.filter((node) => !node).length;
  return `${moved} of 1,000 keys moved; the least possible is ${least}.${failed ? ` ${failed} requests failed.` : ''}`;
}

async function sendTraffic() {
  const round = await call('POST', 'demo/traffic');
  const before = answered.length ? answered : round.nodes;
  answered = round.nodes;
  await readNodes();
  showKeys(answered, before);
  showRates(round);
  if (lookedUp) {
    await lookUp(lookedUp);
  }
  return describeMoves(before, answered);
}

/** Runs one change at a time. The change may return a line to add to the report. */
function act(title, change) {
  waiting++;
  main.setAttribute('aria-busy', 'true');
  queue = queue.then(async () => {
    showStatus(`${title}: sending requests…`);
    try {
      const note = await change();
      showStatus(`${title}: ${await sendTraffic()}${typeof note === 'string' ? `\n${note}` : ''}`);
    } catch (error) {
      showStatus(`${title}: ${error.message}`, true);
    }
    main.setAttribute('aria-busy', String(--waiting > 0));
  });
}

const nodeActions = {
  reweight: (id, weight) => act(`Weight ${weight} for ${id}`, () => changeNode(id, 'reweight', { weight })),
  remove: (id) => act(`Remove ${id}`, () => changeNode(id, 'remove')),
  crash: (id) => act(`Crash ${id}`, () => changeNode(id, 'crash')),
  restart: (id) => act(`Restart ${id}`, async () => {
    await changeNode(id, 'restart');
    // An ejected node gets its trial request only when its time is up.
    const until = (await readNodes()).nodes.find((node) => node.id === id)?.until;
    await new Promise((resume) => { setTimeout(resume, until ? Date.parse(until) - Date.now() + 100 : 0); });
  }),
};

async function sendHotKey(key) {
  const { unbounded, bounded } = await call('POST', 'demo/hot-key', { key });
  const spread = (counts) => Object.entries(counts).map(([node, requests]) => `${node || 'nobody'} ${requests}`).join(', ');
  return `Its requests with no load bound: ${spread(unbounded)}. With a bound of 1.25: ${spread(bounded)}.`;
}

async function lookUp(key) {
  lookedUp = key;
  try {
    const { owner, preference, routedTo, skipped } = (await call('GET', SERVICE, { key, count: 10 })).lookup;
    const fallbacks = preference.length > 1 ? ` If that fails it goes to ${preference.slice(1).join(', then ')}.` : '';
    const detour = skipped.length ? ` For now it reaches ${routedTo}: ${skipped.map(({ id, reason }) => `${id} is ${reason}`).join(', ')}.` : '';
    element('lookup-result').textContent = `“${key}” belongs to ${owner}.${fallbacks}${detour}`;
  } catch (error) {
    element('lookup-result').textContent = error.message;
  }
}

function onSubmit(id, handle) {
  element(id).addEventListener('submit', (event) => {
    event.preventDefault();
    handle(Object.fromEntries(new FormData(event.target)));
  });
}

onSubmit('traffic', () => act('Same requests again', () => {}));
onSubmit('add', ({ id }) => act(`Add ${id}`, () => call('POST', 'demo/nodes', { id: id.trim() })));
onSubmit('strategy', ({ name }) => act(`Switch to ${name}`, async () => {
  await call('POST', 'demo/strategy', { name });
  return 'Each strategy has a layout of its own, so choose one before the caches are warm.';
}));
onSubmit('hot-key', ({ key }) => act(`Hot key ${key}`, () => sendHotKey(key)));
onSubmit('lookup', ({ key }) => lookUp(key));

act('Every user, twice', async () => {
  element('strategy').querySelector('select').value = (await readNodes()).strategy;
  await sendTraffic();
});

// Often, so that the requests in flight show during a burst.
setInterval(() => readNodes().catch(() => showStatus('The sample is not answering.', true)), 500);
