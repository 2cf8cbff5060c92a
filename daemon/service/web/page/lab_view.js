// The first view: benches, the running job, the queue and the latest results.
import {call, get} from './api.js';
import {fill, h, muted, table} from './dom.js';
import {count, elapsed, moment} from './format.js';
import {Stored, current, lab} from './lab.js';
import {liveParts} from './live.js';
import {action, awaited, cancelButton, jobColumns, jobLink, jobSource, jobState, jobTable, sourceBadge, state} from './parts.js';
import {startForm} from './start.js';

const queueShown = 20;
const recentShown = 6;

const reservationLine = ({state: how, user, note, until}) => h('p', {class: 'small'},
  `${how === 'waiting' ? 'About to be reserved' : 'Reserved'} by ${user}`, until && ` until ${moment(until)}`, note && `: ${note}`);

const releaseButton = ({id, user, bench}) => action('Release', `Release reservation ${id}`, async () => {
  if (confirm(`End ${user}’s reservation of ${bench}, and cancel its jobs?`)) await call('DELETE', `/v1/reservations/${id}`);
});

function benchCard(bench) {
  const job = lab.jobs.get(bench.job);
  const [kind, ...capabilities] = bench.capabilities;
  const health = bench.checked ? `${bench.problem ? 'Failed its check' : 'Healthy'} at ${moment(bench.checked)}` : 'Not checked yet';
  return h('section', {class: 'card bench'},
    h('div', {class: 'row'}, h('h2', {}, bench.name), sourceBadge(kind), h('span', {class: 'end'}, state(bench.state))),
    h('p', {class: 'muted small'}, capabilities.join(', ')),
    job && h('p', {class: 'small'}, jobLink(job.id, `#${job.id} ${job.name}`), ` by ${job.user}`),
    bench.problem && h('p', {class: 'bad small'}, bench.problem),
    bench.reservation && reservationLine(bench.reservation),
    h('div', {class: 'row muted small'}, health, h('span', {class: 'row end'},
      bench.reservation && releaseButton(bench.reservation),
      action('Check', `Check ${bench.name}`, () => call('POST', `/v1/benches/${encodeURIComponent(bench.name)}/check`)))));
}

function queueParts() {
  const queued = [...lab.jobs.values()].filter((job) => job.state === 'queued')
    .sort((one, other) => other.priority - one.priority || one.id - other.id);
  const total = lab.queueCut ? `at least ${count(queued.length)}; the oldest may be missing` : count(queued.length);
  if (queued.length === 0) return h('div', {class: 'row'}, h('h2', {}, 'Queue'), muted(lab.queueCut ? total : 'Nothing is waiting.'));
  return [
    h('div', {class: 'row'}, h('h2', {}, 'Queue'), muted(total)),
    table([
      ...jobColumns,
      ['Waits for', (job) => job.candidates.join(', '), 'text'],
      ['Priority', (job) => job.priority, 'number'],
      ['Waited', (job) => elapsed(job.submitted), 'number'],
      ['Action', cancelButton, 'number'],
    ], queued.slice(0, queueShown)),
    queued.length > queueShown && h('a', {href: '#/history?state=queued'}, 'All queued jobs'),
  ];
}

export function labView() {
  /** The job in the live card, and the one to show there as soon as it runs. */
  let watched = null;
  let wanted = null;
  let watchedEnd = null;
  const watch = (job) => {
    wanted = job;
    lab.onChange();
  };
  const recent = new Stored(() => get('/v1/jobs', {limit: 100}));
  const start = startForm(watch);
  const benches = h('div', {id: 'benches', class: 'benches'});
  const body = h('div', {class: 'stack'});
  const [live, queue, results] = ['live', 'queue', 'recent'].map((id) => h('section', {id, class: 'card'}));
  live.append(body);

  /** A job that has ended stays in sight until another runs. */
  function jobToShow(running) {
    const earlier = watched;
    if (wanted && current(wanted).state !== 'queued') [watched, wanted] = [wanted, null];
    if (!watched || !lab.jobs.has(watched.id)) watched = running[0] || watched;
    if (!watched) return null;
    if (watched !== earlier) {
      const path = `/v1/jobs/${watched.id}`;
      watchedEnd = new Stored(() => get(path));
    }
    // Its end may have come while the page was not listening.
    return lab.jobs.get(watched.id) || current(watchedEnd.read() || watched);
  }

  function watchedParts() {
    const running = [...lab.jobs.values()].filter((job) => job.state === 'running');
    const job = jobToShow(running);
    if (!job) return h('div', {class: 'row'}, h('h2', {}, 'Running'), muted('No job runs. The next one is charted here.'));
    return [
      h('div', {class: 'row'},
        h('h2', {}, `#${job.id} ${job.name}`), jobState(job), jobSource(job),
        h('span', {class: 'muted'}, job.bench && `on ${job.bench}, ${elapsed(job.started, job.ended)}`),
        h('span', {class: 'row end'},
          running.filter(({id}) => id !== job.id).map((other) =>
            h('button', {type: 'button', 'data-key': `watch ${other.id}`, onclick: () => watch(other)}, `Watch #${other.id}`)),
          job.ended ? jobLink(job.id, 'Open the report') : cancelButton(job))),
      job.error && h('p', {class: job.state === 'cancelled' ? 'notice' : 'failure'}, job.error.message),
      liveParts(job, body.clientWidth),
    ];
  }

  function recentParts() {
    const ended = (recent.read() || []).filter((job) => job.ended).slice(0, recentShown);
    return [
      h('div', {class: 'row'}, h('h2', {}, 'Latest results'), h('a', {class: 'end', href: '#/history'}, 'All jobs')),
      !recent.value || recent.error ? awaited(recent) : ended.length === 0 && muted('None among the newest jobs.'),
      ended.length > 0 && jobTable(ended),
    ];
  }

  return {
    title: 'Lab',
    element: h('div', {class: 'lab'}, h('div', {class: 'stack'}, benches, live, queue, results), start.element),
    draw() {
      fill(benches, [...lab.benches.values()].map(benchCard));
      fill(body, watchedParts());
      fill(queue, queueParts());
      fill(results, recentParts());
      start.draw();
    },
  };
}
