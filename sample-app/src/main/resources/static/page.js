// Runs the controls: each makes its change, sends the 1,000 users again, and reports what moved.

import { call, describeLookup, element, grounds, onSubmit, tally } from './actuator/hashingui/parts.js';
import { showKeys, showNodes, showScores, showStatus } from './view.js';

const SERVICE = 'actuator/hashing/profiles';
const main = document.querySelector('main');

/** The node that last answered each user. */
let answered = [];
/** The newest round of requests. */
let round = { nodes: [], owners: [] };
/** The first grounds seen for each node's ejection since the last change. A trial may end or replace them. */
let ejections = new Map();
let lookedUp = '';
let queue = Promise.resolve();
let waiting = 0;

const changeNode = (id, change, parameters) => call('POST', `demo/nodes/${encodeURIComponent(id)}/${change}`, parameters);

let newestRead = 0;

async function readNodes() {
  const read = ++newestRead;
  const seen = ejections; // a read from before a change must not count towards it
  const [service, truths] = await Promise.all([call('GET', SERVICE), call('GET', 'demo/nodes')]);
  if (read === newestRead) {
    showNodes(service.nodes, truths, tally(round.nodes), nodeActions);
  }
  service.nodes.filter(({ id, reason }) => reason && !seen.has(id)).forEach((node) => seen.set(node.id, grounds(node)));
  return service;
}

/** The least is what the nodes gained: no method reaches the same counts by moving fewer. */
function describeMoves(before, after) {
  const moved = after.filter((node, user) => node !== before[user]).length;
  const had = tally(before);
  const least = [...tally(after)].reduce((sum, [node, keys]) => sum + Math.max(0, keys - (had.get(node) ?? 0)), 0);
  return `${moved} of 1,000 keys moved; the least possible is ${least}.`;
}

/** Says what became of the keys that do not belong to this node. */
function describeOthers(id, before) {
  const others = [...round.owners.keys()].filter((user) => round.owners[user] !== id);
  const stayed = others.filter((user) => round.nodes[user] === before[user]).length;
  return `${stayed} of the other nodes' ${others.length} keys stayed where they were.`;
}

/** Sends every user once. Returns who had answered them before, and the nodes as they now are. */
async function sendTraffic() {
  round = await call('POST', 'demo/traffic');
  // A request that fails moves no key.
  const before = round.owners.map((owner, user) => answered[user] ?? (round.nodes[user] || owner));
  answered = round.nodes.map((node, user) => node || before[user]);
  const { nodes } = await readNodes();
  showKeys(round.nodes, before);
  showScores(round);
  if (lookedUp) {
    await lookUp(lookedUp);
  }
  return { before, nodes };
}

/**
 * Runs one change at a time. The change may return a function, which takes the result of
 * sendTraffic and gives a line to add to the report.
 */
function act(title, change) {
  waiting++;
  main.setAttribute('aria-busy', 'true');
  queue = queue.then(async () => {
    showStatus(`${title}: sending requests…`);
    try {
      const note = await change();
      ejections = new Map();
      const result = await sendTraffic();
      const lines = [`${title}: ${describeMoves(result.before, answered)}`];
      if (typeof note === 'function') {
        lines.push(note(result));
      }
      ejections.forEach((why, id) => lines.push(`${id} was ${why}`));
      showStatus(lines.join('\n'));
    } catch (error) {
      showStatus(`${title}: ${error.message}`, true);
    }
    main.setAttribute('aria-busy', String(--waiting > 0));
  });
}

/** Returns the milliseconds until an ejected node's trial, or NaN if it is not ejected. */
async function untilTrial(id) {
  const { nodes } = await readNodes();
  return Date.parse(nodes.find((node) => node.id === id && node.state === 'ejected')?.until) - Date.now();
}

/** An ejected node comes back by answering a trial request. One that accepts connections again gets it early. */
async function sendTrial(id) {
  const user = round.owners.indexOf(id);
  let millis = user < 0 ? NaN : await untilTrial(id);
  while (millis >= 0) {
    showStatus(`${id} gets a trial request within ${Math.ceil(millis / 1000)} s…`);
    await new Promise((resume) => { setTimeout(resume, 200); });
    millis = await untilTrial(id);
  }
  if (millis < 0) {
    await fetch(`users/user-${user}`);
  }
}

/** Changes a node's health. If it is out, its next trial shows the change. */
function changeHealth(title, id, change, parameters) {
  act(title, async () => {
    await changeNode(id, change, parameters);
    await sendTrial(id);
    return ({ before }) => describeOthers(id, before);
  });
}

const nodeActions = {
  reweight: (id, weight) => act(`Weight ${weight} for ${id}`, () => changeNode(id, 'reweight', { weight })),
  remove: (id) => act(`Remove ${id}`, () => changeNode(id, 'remove')),
  crash: (id) => changeHealth(`Crash ${id}`, id, 'crash'),
  restart: (id) => changeHealth(`Restart ${id}`, id, 'restart'),
  condition: (id, name) => changeHealth(`Make ${id} ${name}`, id, 'condition', { name }),
};

async function restartInTurn() {
  const running = (await call('GET', 'demo/nodes')).filter(({ crashed }) => !crashed);
  const rounds = [];
  for (const { id } of running) {
    showStatus(`Rolling restart: ${id} is down…`);
    await changeNode(id, 'crash');
    rounds.push(await call('POST', 'demo/saves').finally(() => changeNode(id, 'restart')));
    await sendTrial(id);
  }
  const total = (field) => rounds.reduce((sum, saves) => sum + saves[field], 0);
  return () => `Of ${total('sent')} writes while a node was down, ${total('hashingFailed')} failed under hashing`
    + ` and ${total('roundRobinFailed')} under round robin. The nodes came back with empty caches.`;
}

async function sendBadKey() {
  const { key, owner, sent, failed } = await call('POST', 'demo/bad-key');
  return ({ nodes }) => {
    const state = nodes.find((node) => node.id === owner)?.state;
    return `${failed} of ${sent} requests for “${key}” failed. Its owner, ${owner}, is ${state}: a key counts against a node only once.`;
  };
}

async function sendHotKey(key) {
  const { unbounded, bounded } = await call('POST', 'demo/hot-key', { key });
  const spread = (counts) => Object.entries(counts).map(([node, requests]) => `${node || 'nobody'} ${requests}`).join(', ');
  return () => `Its requests with no load bound: ${spread(unbounded)}. With a bound of 1.25: ${spread(bounded)}.`;
}

async function lookUp(key) {
  lookedUp = key;
  try {
    const { lookup } = await call('GET', SERVICE, { key, count: 10 });
    element('lookup-result').textContent = describeLookup(key, lookup);
  } catch (error) {
    element('lookup-result').textContent = error.message;
  }
}

onSubmit('traffic', () => act('Same requests again', () => {}));
onSubmit('add', ({ id }) => act(`Add ${id}`, () => call('POST', 'demo/nodes', { id: id.trim() })));
onSubmit('strategy', ({ name }) => act(`Switch to ${name}`, async () => {
  await call('POST', 'demo/strategy', { name });
  return () => 'Each strategy has a layout of its own, so choose one before the caches are warm.';
}));
onSubmit('hot-key', ({ key }) => act(`Hot key ${key}`, () => sendHotKey(key)));
onSubmit('bad-key', () => act('Bad key', sendBadKey));
onSubmit('rolling-restart', () => act('Rolling restart', restartInTurn));
onSubmit('lookup', ({ key }) => lookUp(key));

act('Every user, twice', async () => {
  element('strategy').querySelector('select').value = (await readNodes()).strategy;
  await sendTraffic();
});

// Often, so that the requests in flight show during a burst.
setInterval(() => readNodes().catch(() => showStatus('The sample is not answering.', true)), 500);
