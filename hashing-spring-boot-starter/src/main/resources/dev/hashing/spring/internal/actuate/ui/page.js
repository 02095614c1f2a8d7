// Reads the hashing endpoint, every two seconds and for each question, and has the answers drawn.

import { forgetNodes, showNodes } from './nodes.js';
import { describePreview, showHotKeys, showWarnings } from './panels.js';
import { call, describeLookup, element, fill, make, onSubmit } from './parts.js';

const PAUSE_MILLIS = 2000;
const LIST_MILLIS = 60_000;
const PATIENCE_MILLIS = 30_000;

const { endpoint, strategies } = document.body.dataset;
const main = document.querySelector('main');
const chooser = element('service');

let listedAt = -Infinity;
let paused = false;
let timer;
/** Only the answer to the newest question of each kind is shown. */
const newest = new Map();

function ticket(kind) {
  const mine = Symbol(kind);
  newest.set(kind, mine);
  return () => newest.get(kind) === mine;
}

const servicePath = () => `${endpoint}/${encodeURIComponent(chooser.value)}`;

async function read(path, parameters) {
  const body = await call('GET', path, parameters, AbortSignal.timeout(PATIENCE_MILLIS));
  if (!body) {
    throw new Error('The answer was not JSON, so you may have to reload the page and sign in');
  }
  return body;
}

function showProblem(...parts) {
  fill(element('problem'), parts);
  element('problem').hidden = !parts.length;
  main.classList.toggle('stale', parts.length > 0);
}

/** Listing asks discovery about every service, so it is done less often than reading one. */
async function listServices() {
  const names = Object.keys((await read(endpoint)).services);
  const chosen = chooser.value;
  const wanted = chosen || new URLSearchParams(window.location.hash.slice(1)).get('service');
  fill(chooser, names.map((name) => new Option(name, name)));
  chooser.value = names.includes(wanted) ? wanted : names[0];
  chooser.hidden = !names.length;
  listedAt = names.length ? performance.now() : -Infinity;
  if (chooser.value !== chosen) {
    forgetService();
  }
}

function forgetService() {
  main.hidden = true;
  forgetNodes();
  element('preview').reset();
  for (const id of ['lookup-result', 'preview-result']) {
    newest.delete(id);
    fill(element(id), []);
  }
}

function showService(service) {
  document.title = `${service.service} – Hashing`;
  element('json').href = servicePath();
  element('updated').textContent = `Read at ${new Date().toLocaleTimeString()}`;
  showNodes(service);
  showWarnings(service);
  showHotKeys(service);
  showProblem();
  main.hidden = false;
}

async function refresh() {
  clearTimeout(timer);
  const isNewest = ticket('service');
  try {
    if (performance.now() - listedAt > LIST_MILLIS) {
      await listServices();
    }
    const service = chooser.value && await read(servicePath());
    if (!service) {
      showProblem('No service is hashed. List one under ', make('code', '', 'hashing.services'), '.');
    } else if (isNewest()) {
      showService(service);
    }
  } catch (error) {
    listedAt = -Infinity;
    if (isNewest()) {
      showProblem(`The hashing endpoint could not be read. ${error.message}.`);
    }
  }
  if (isNewest() && !paused && !document.hidden) {
    timer = setTimeout(refresh, PAUSE_MILLIS);
  }
}

/** Puts a question about the chosen service, and shows its answer or its refusal. */
async function ask(id, parameters, describe) {
  const isNewest = ticket(id);
  const parts = await read(servicePath(), parameters)
    .then((service) => (service.strategy ? describe(service) : ['This service is not hashed.']))
    .catch((error) => [make('p', 'notice bad', error.message)]);
  if (isNewest()) {
    fill(element(id), parts);
  }
}

function start() {
  element('preview').querySelector('select').append(...strategies.split(' ').map((name) => new Option(name, name)));
  onSubmit('lookup', ({ key }) => ask('lookup-result', { key }, ({ lookup }) => [describeLookup(key, lookup)]));
  onSubmit('preview', (fields) => {
    const given = Object.entries(fields).filter(([, value]) => value.trim());
    ask('preview-result', given, ({ preview }) => (preview ? describePreview(preview) : ['Give new weights, or choose a strategy.']));
  });
  chooser.addEventListener('change', () => {
    window.history.replaceState(null, '', `#${new URLSearchParams({ service: chooser.value })}`);
    forgetService();
    refresh();
  });
  element('pause').hidden = false;
  element('pause').addEventListener('click', () => {
    paused = !paused;
    element('pause').textContent = paused ? 'Resume' : 'Pause';
    refresh();
  });
  document.addEventListener('visibilitychange', () => !paused && !document.hidden && refresh());
  refresh();
}

if (endpoint) {
  start();
} else {
  showProblem('This page reads the ', make('code', '', 'hashing'), ' endpoint, which is not exposed. Add it to ',
    make('code', '', 'management.endpoints.web.exposure.include'), ', and check that its access is not none.');
}
