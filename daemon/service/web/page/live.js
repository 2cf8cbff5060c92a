// A job's steps, progress and charts, as it runs.
import {chart} from './chart.js';
import {h, muted} from './dom.js';
import {count, figure, unitName} from './format.js';
import {catchUp, feedOf} from './lab.js';
import {qualityMarks, sourceBadge, state} from './parts.js';

/** As `.charts` in the style sheet has them. */
const chartWidthMin = 340;
const chartGap = 28;
const chartsShown = 6;
const valuesShown = 12;
const warningsShown = 3;

const latest = ({points, unit}) => `${figure(points[points.length - 1][1])} ${unitName(unit)}`;

/** A metric with one sample needs no chart. */
const valueItem = (trace) => h('span', {title: `${trace.scenario}: ${trace.step}`},
  h('span', {class: 'muted'}, `${trace.metric} `), latest(trace), qualityMarks(trace));

function traceFigure(trace, source, width) {
  return h('figure', {'data-metric': trace.metric},
    h('figcaption', {class: 'row'},
      h('strong', {}, trace.metric), h('span', {class: 'muted small', title: trace.scenario}, trace.step),
      sourceBadge(source), qualityMarks(trace), h('span', {class: 'end'}, latest(trace))),
    chart({
      lines: [trace.points.map(([x, y]) => ({x, y}))],
      width,
      height: 180,
      description: `${trace.metric} over time, ${source}`,
      xTitle: source === 'virtual' ? 'virtual time, s' : 'time by the bench’s clock, s',
    }));
}

function progressBar({step, done, total}) {
  return h('div', {class: 'row small muted'},
    total > 0 && h('progress', {max: total, value: done, 'aria-label': step}),
    total > 0 ? `${count(done)} of ${count(total)}` : `${count(done)} done`);
}

function stepItem({name, verdict}, job) {
  const how = verdict || (job.ended ? 'aborted' : 'running');
  return h('li', {title: how}, state(how, how === 'pass' ? name : `${name}: ${how}`));
}

/** `width` is the room that there is, in pixels. */
export function liveParts(job, width) {
  catchUp(job.id);
  const feed = feedOf(job.id);
  const traces = [...feed.traces.values()].filter((trace) => trace.points.length > 1).slice(-chartsShown);
  const values = [...feed.traces.values()].filter((trace) => trace.points.length === 1).slice(-valuesShown);
  const columns = Math.max(1, Math.min(traces.length, Math.floor((width + chartGap) / (chartWidthMin + chartGap))));
  const chartWidth = Math.floor((width + chartGap) / columns - chartGap);
  return [
    h('ol', {class: 'steps', 'aria-label': 'Steps'},
      feed.scenario !== job.name && h('li', {class: 'muted'}, feed.scenario),
      [...feed.steps.values()].map((step) => stepItem(step, job))),
    h('div', {class: 'charts'}, traces.map((trace) => traceFigure(trace, feed.source, chartWidth))),
    !job.ended && feed.progress && progressBar(feed.progress),
    h('div', {class: 'row small'}, values.map(valueItem), values.length > 0 && sourceBadge(feed.source),
      traces.length > 0 && h('span', {class: 'muted end'}, 'Live charts are thinned. The result files have every sample.')),
    !job.ended && feed.traces.size === 0 && muted('No samples yet.'),
    [...feed.warnings].slice(-warningsShown).map((message) => h('p', {class: 'notice'}, message)),
  ];
}
