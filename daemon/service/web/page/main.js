// Signing in, choosing the view by the address, and drawing it when the lab changes.
import {call, forgetToken, get, storeToken, storedToken} from './api.js';
import {fill, h, say} from './dom.js';
import {historyView} from './history_view.js';
import {jobView} from './job_view.js';
import {Stored, follow, lab, mayRun} from './lab.js';
import {labView} from './lab_view.js';
import {showProblem, state} from './parts.js';
import {trendsView} from './trends_view.js';

const drawIntervalMs = 200;
const find = (selector) => document.querySelector(selector);
const main = find('main');
const signInForm = find('#sign-in');
const acquisition = new Stored(() => get('/v1/acquisition'));

/** Made once, so that a half-written scenario outlasts a look at another view. */
let home = null;
let view = null;
let viewPath = null;
/** The `data-key` of the control that had the focus before the view was made anew. */
let focusKey = null;
let drawTimer = null;

function viewAt(path, query) {
  const job = /^#\/jobs\/(\d{1,15})$/.exec(path);
  if (job) return jobView(Number(job[1]));
  if (path === '#/history') return historyView(query);
  if (path === '#/trends') return trendsView(query);
  if (path !== '#/') return {title: 'Not found', element: h('p', {class: 'failure'}, 'There is nothing at this address.'), draw() {}};
  home = home || labView();
  return home;
}

function openView() {
  const [, path, query] = /^([^?]*)(.*)$/s.exec(location.hash || '#/');
  focusKey = path === viewPath && document.activeElement.dataset.key;
  view = viewAt(path, Object.fromEntries(new URLSearchParams(query)));
  main.replaceChildren(view.element);
  if (viewPath) main.focus({preventScroll: true});
  if (path !== viewPath) window.scrollTo(0, 0);
  viewPath = path;
  document.title = `${view.title} · cellbench`;
  for (const link of document.querySelectorAll('nav a')) link.ariaCurrent = link.hash === path ? 'page' : null;
}

function drawHeader() {
  find('nav').hidden = false;
  find('#account').hidden = false;
  fill(find('#link'), state(lab.online ? 'live' : 'connecting'));
  fill(find('#user'), lab.status.user, !mayRun() && ' (read only)');
  find('.brand').title = `Version ${lab.status.version}`;
  find('#passports').hidden = !(acquisition.read() || {}).end_system;
}

function draw() {
  drawTimer = null;
  if (!signInForm.hidden) return;
  say(find('#offline'), lab.trouble && `${lab.trouble} What you see may be out of date. Trying again…`);
  if (!view && !lab.online) return;
  if (!view) openView();
  drawHeader();
  view.draw();
  const control = focusKey && main.querySelector(`[data-key="${CSS.escape(focusKey)}"]`);
  if (!control) return;
  focusKey = null;
  if (document.activeElement === main) control.focus({preventScroll: true});
}

function drawSoon() {
  drawTimer = drawTimer || setTimeout(draw, drawIntervalMs);
}

function askForToken(reason) {
  forgetToken();
  [home, view, viewPath] = [null, null, null];
  Object.assign(lab, {online: false, trouble: null});
  main.replaceChildren();
  for (const part of ['nav', '#account', '#offline', '#problem']) find(part).hidden = true;
  signInForm.hidden = false;
  say(signInForm.querySelector('.failure'), reason);
  signInForm.elements.token.select();
}

async function enter() {
  signInForm.reset();
  signInForm.hidden = true;
  await follow();
  askForToken('The server does not take this token. It is mistyped, or has been revoked.');
}

signInForm.addEventListener('submit', (event) => {
  event.preventDefault();
  const token = signInForm.elements.token.value.trim();
  if (!/^[!-~]{1,256}$/.test(token)) return askForToken('That is not a token. One starts with cellbench_ and has no spaces.');
  storeToken(token, signInForm.elements.keep.checked);
  return enter();
});

find('#sign-out').addEventListener('click', async () => {
  // A server that is away has forgotten the cookie by itself.
  await call('DELETE', '/v1/session').catch(() => null);
  forgetToken();
  location.reload();
});

find('#problem button').addEventListener('click', () => showProblem(''));
window.addEventListener('error', ({message}) => showProblem(`The page failed: ${message}. Reload it.`));
window.addEventListener('resize', drawSoon);
window.addEventListener('hashchange', () => {
  if (!view) return;
  openView();
  draw();
});
lab.onChange = drawSoon;
// Waiting and running times go on without any event.
setInterval(() => lab.jobs.size > 0 && drawSoon(), 1000);

if (storedToken()) enter();
else askForToken('');
