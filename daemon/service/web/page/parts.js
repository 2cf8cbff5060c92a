// What several views show: states, sources, buttons and lists of jobs.
import {call} from './api.js';
import {h, muted, table} from './dom.js';
import {elapsed, moment} from './format.js';
import {feedOf, lab, mayRun} from './lab.js';

const tones = {
  pass: 'good', idle: 'good', live: 'good',
  running: 'active', busy: 'active', checking: 'active',
  reserved: 'warn', cancelled: 'warn', stopping: 'warn', aborted: 'warn', connecting: 'warn',
  fail: 'bad', error: 'bad', unhealthy: 'bad', timed_out: 'bad', interrupted: 'bad',
};

/** The jobs that this page has cancelled, and whose teardown may still run. */
const stopping = new Set();

export const state = (name, label = name.replace('_', ' ')) => h('span', {class: `state ${tones[name] || ''}`}, label);

export function jobState(job) {
  if (job.state === 'finished') return state(job.verdict);
  return state(job.state === 'running' && stopping.has(job.id) ? 'stopping' : job.state);
}

export const sourceMeaning = (source) => (source === 'hardware' ? 'Measured on hardware.' : 'Not a measurement on hardware.');

export const sourceBadge = (source) => source &&
  h('span', {class: source === 'hardware' ? 'source hardware' : 'source', title: sourceMeaning(source)}, source);

export const jobSource = (job) => sourceBadge(job.state === 'running' ? feedOf(job.id).source : job.source);

export const qualityMarks = (of) => ['untrusted', 'unverified']
  .filter((mark) => of[mark]).map((mark) => h('span', {class: 'warn small'}, ` ${mark}`));

export const jobLink = (id, label = `#${id}`) => h('a', {href: `#/jobs/${id}`, 'data-key': `job ${id} ${label}`}, label);

export const failure = (message) => message && h('p', {class: 'failure', role: 'alert'}, message);

/** What to show in place of a `Stored` value that has not come. */
export const awaited = (stored) => failure(stored.error) || muted('Loading…');

/** Shows a message above every view. An empty one takes it away. */
export function showProblem(message) {
  const banner = document.getElementById('problem');
  banner.firstChild.textContent = message;
  banner.hidden = !message;
}

/** A button for those with run access. `purpose` names its object too, as in "Cancel job 3". */
export function action(label, purpose, perform) {
  async function onclick() {
    showProblem('');
    await perform().catch((error) => showProblem(`${purpose}: ${error.message}`));
    lab.onChange();
  }
  return mayRun() && h('button', {type: 'button', 'aria-label': purpose, 'data-key': purpose, onclick}, label);
}

export function cancelButton(job) {
  if (job.ended) return null;
  const path = `/v1/jobs/${job.id}/cancel`;
  if (stopping.has(job.id) && job.state === 'running') {
    return action('Kill', `Kill job ${job.id}`, async () => {
      if (confirm(`Kill job ${job.id}? Its teardown will not finish.`)) await call('POST', path, {force: true});
    });
  }
  return action('Cancel', `Cancel job ${job.id}`, async () => {
    if (job.user !== lab.status.user && !confirm(`Job ${job.id} belongs to ${job.user}. Cancel it?`)) return;
    await call('POST', path, {});
    stopping.add(job.id);
  });
}

export const jobColumns = [
  ['Job', (job) => jobLink(job.id)],
  ['Name', (job) => jobLink(job.id, job.name), 'text'],
  ['User', (job) => job.user],
];

export const jobTable = (jobs) => table([
  ...jobColumns,
  ['Result', (job) => [jobState(job), job.state === 'finished' && job.error &&
    h('span', {class: 'muted small', title: job.error.message}, ` ${job.error.code}`)]],
  ['Bench', (job) => job.bench],
  ['Source', jobSource],
  ['Submitted', (job) => moment(job.submitted)],
  ['Wall time', (job) => elapsed(job.started, job.ended), 'number'],
], jobs);
