// The lab as it is now, kept up to date from the server's events, across its restarts.
import {ApiError, call, events, get} from './api.js';
import {Feed, entry} from './feed.js';

const feedsMax = 64;
const queueMax = 1000;
const retryMaxMs = 5000;
/** The cookie that lets frames and links in lasts for 12 h. */
const sessionRenewalMs = 3600000;

export const lab = {
  /** The answer of /v1/status. */
  status: null,
  online: false,
  /** Why it is not online. */
  trouble: null,
  benches: new Map(),
  /** Those that are queued or running, by id. */
  jobs: new Map(),
  /** The queue is longer than what `jobs` holds. */
  queueCut: false,
  /** Rises whenever what the server has stored may have changed. */
  revision: 0,
  onChange() {},
};

const feeds = new Map();
const lastEnded = new Map();

/** A job that was fetched earlier, as the events since then have left it. */
export const current = (job) => lastEnded.get(job.id) || (!job.ended && lab.jobs.get(job.id)) || job;

export const mayRun = () => lab.status.access === 'run';

export const feedOf = (id) => entry(feeds, id, feedsMax, () => new Feed());

function hear(name, data) {
  if (name === 'bench') {
    lab.benches.set(data.name, data);
  } else if (name === 'job' && data.ended) {
    lab.jobs.delete(data.id);
    entry(lastEnded, data.id, feedsMax, () => data);
    lab.revision += 1;
  } else if (name === 'job') {
    lab.jobs.set(data.id, data);
  } else if (name === 'reservation') {
    const bench = lab.benches.get(data.bench);
    if (bench) bench.reservation = data.state === 'ended' ? null : data;
  } else if (data && data.job) {
    const feed = feedOf(data.job);
    if (feed.held) feed.held.push([name, data]);
    else feed.hear(name, data);
  }
}

/** Fetches what a job sent while the page was not listening. The server sends that before its first heartbeat. */
export async function catchUp(id) {
  const feed = feedOf(id);
  if (!feed.behind || feed.held) return;
  Object.assign(feed, {behind: false, held: []});
  try {
    for await (const [name, data] of events(`/v1/jobs/${id}/events`)) {
      if (name === 'heartbeat') break;
      feed.hear(name, data);
      lab.onChange();
    }
  } catch (error) {
    // The chart then starts at the present. If the server has gone, `follow` says so.
    if (!(error instanceof ApiError)) throw error;
  } finally {
    for (const event of feed.held) feed.hear(...event);
    feed.held = null;
    lab.onChange();
  }
}

/** Events that come meanwhile wait in the stream, and bring this up to date. */
async function takeStock() {
  const [benches, queued, running] = await Promise.all([
    get('/v1/benches'),
    get('/v1/jobs', {state: 'queued', limit: queueMax}),
    get('/v1/jobs', {state: 'running', limit: queueMax}),
  ]);
  for (const job of running) feedOf(job.id).behind = true;
  Object.assign(lab, {
    benches: new Map(benches.map((bench) => [bench.name, bench])),
    jobs: new Map([...queued, ...running].map((job) => [job.id, job])),
    queueCut: queued.length === queueMax,
    revision: lab.revision + 1,
    online: true,
    trouble: null,
  });
}

async function openSession() {
  const status = await call('POST', '/v1/session');
  lab.status = status;
  return Date.now() + sessionRenewalMs;
}

async function listen(signal) {
  let renewal = await openSession();
  for await (const [name, data] of events('/v1/events', signal)) {
    if (!lab.online) await takeStock();
    if (Date.now() > renewal) renewal = await openSession();
    hear(name, data);
    lab.onChange();
  }
  throw new ApiError('The server closed the connection.');
}

const visibilityChange = (signal) => new Promise((resolve) => {
  document.addEventListener('visibilitychange', resolve, {once: true, signal});
});

/** Listens until the connection is lost, and returns why. A hidden tab lets go: a browser has few for a server. */
async function listenWhileVisible() {
  while (document.hidden) await visibilityChange();
  const hidden = new AbortController();
  visibilityChange(hidden.signal).then(() => hidden.abort());
  const error = await listen(hidden.signal).catch((failure) => failure);
  const paused = hidden.signal.aborted;
  hidden.abort();
  return paused ? null : error;
}

/** Returns only when the server no longer takes the token. */
export async function follow() {
  for (let delayMs = 0; ;) {
    const error = await listenWhileVisible();
    if (error && error.status === 401) return;
    delayMs = lab.online ? 250 : Math.min(2 * delayMs + 250, retryMaxMs);
    Object.assign(lab, {online: false, trouble: error && error.message});
    lab.onChange();
    await new Promise((resolve) => setTimeout(resolve, delayMs));
  }
}

/** What `load` gives, fetched again when the lab's revision rises, at most once a second. */
export class Stored {
  constructor(load) {
    Object.assign(this, {load, value: null, error: null, revision: null, busy: false});
  }

  /** Returns the latest value, or null before the first. */
  read() {
    if (lab.online && !this.busy && this.revision !== lab.revision) this.refresh();
    return this.value;
  }

  refresh() {
    Object.assign(this, {busy: true, revision: lab.revision});
    this.load().then((value) => Object.assign(this, {value, error: null}), (error) => {
      this.error = error.message;
      if (error.status === 0 || error.status === 429) this.revision = null;
    }).then(() => {
      lab.onChange();
      setTimeout(() => {
        this.busy = false;
        lab.onChange();
      }, 1000);
    });
  }
}
