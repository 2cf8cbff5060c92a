// What has been heard of one job while it ran. An event that is heard twice changes nothing.

const pointsMax = 1600;
const bucketCount = 400;
const tracesMax = 32;
const stepsMax = 24;

/** Keeps the lowest and the highest point of each stretch of time, so that a spike stays in sight. */
export function thinned(points) {
  const [first, last] = [points[0], points[points.length - 1]];
  const width = (last[0] - first[0]) / bucketCount || 1;
  const buckets = new Map();
  for (const point of points) {
    const index = Math.floor((point[0] - first[0]) / width);
    const [low, high] = buckets.get(index) || [point, point];
    buckets.set(index, [point[1] < low[1] ? point : low, point[1] > high[1] ? point : high]);
  }
  const kept = new Set([first, last, ...[...buckets.values()].flat()]);
  return points.filter((point) => kept.has(point));
}

/** The entry under `key`, made if need be. Past `max` entries, the oldest goes. */
export function entry(map, key, max, make) {
  if (!map.has(key)) map.set(key, make());
  if (map.size > max) map.delete(map.keys().next().value);
  return map.get(key);
}

export class Feed {
  constructor() {
    this.source = null;
    this.scenario = null;
    this.progress = null;
    this.steps = new Map();
    this.traces = new Map();
    this.warnings = new Set();
    /** It has missed events, which the server may still have. */
    this.behind = false;
    /** While it catches up: the newer events, which must wait. */
    this.held = null;
  }

  hear(name, data) {
    if (name === 'warning') this.warnings.add(data.message);
    if (!['step', 'progress', 'samples'].includes(name)) return;
    if (data.scenario !== this.scenario) this.steps.clear();
    this.scenario = data.scenario;
    this.source = data.source;
    const step = entry(this.steps, data.step, stepsMax, () => ({name: data.step, verdict: null}));
    if (name === 'step') {
      step.verdict = data.verdict;
      this.progress = null;
    } else if (name === 'progress') {
      this.progress = data;
    } else {
      this.addSamples(data);
    }
  }

  addSamples({scenario, step, metric, unit, points, untrusted, unverified}) {
    const key = JSON.stringify([scenario, step, metric]);
    const trace = entry(this.traces, key, tracesMax, () => ({scenario, step, metric, unit, points: []}));
    const latest = trace.points.length ? trace.points[trace.points.length - 1][0] : -Infinity;
    trace.points.push(...points.filter(([time, value]) => time > latest && Number.isFinite(value)));
    if (trace.points.length > pointsMax) trace.points = thinned(trace.points);
    trace.untrusted = trace.untrusted || untrusted;
    trace.unverified = trace.unverified || unverified;
  }
}
