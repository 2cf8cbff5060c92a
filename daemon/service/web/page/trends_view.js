// One metric across jobs. Each source has a chart of its own, so that a model and a measurement never share a line.
import {get, withQuery} from './api.js';
import {chart, seriesClass} from './chart.js';
import {field, fill, h, muted, options, table} from './dom.js';
import {count, figure, moment, unitName} from './format.js';
import {Stored, lab} from './lab.js';
import {awaited, failure, jobLink, qualityMarks, sourceBadge, sourceMeaning, state} from './parts.js';

const statistics = ['median', 'mean', 'p95', 'p99', 'min', 'max', 'stddev'];
const trendsPerAnswer = 1000;
const jobsMax = 200;

const distinct = (list, member) => [...new Set(list.map((each) => each[member]))];

function sourceFigure(trend, source, statistic, width) {
  const unit = unitName(trend.unit);
  const points = trend.points.filter((point) => point.source === source && point[statistic] !== null);
  if (points.length === 0) return muted(`No ${source} job has a ${statistic}.`);
  const benches = distinct(points, 'bench').sort();
  const ranged = statistic !== 'stddev';
  const lines = benches.map((bench) => points.filter((point) => point.bench === bench).map((point) => ({
    x: points.indexOf(point),
    y: point[statistic],
    range: ranged && point.min !== null && point.max !== null && [point.min, point.max],
    flagged: point.verdict !== 'pass' || point.untrusted || point.unverified,
    href: `#/jobs/${point.job}`,
    title: `#${point.job} on ${bench}: ${figure(point[statistic])} ${unit}, ${source}, ${point.verdict}`,
  })));
  const description = `${trend.metric}, ${statistic}${unit && `, in ${unit}`}`;
  return h('figure', {'data-source': source},
    h('figcaption', {class: 'row'},
      h('strong', {}, description), sourceBadge(source), h('span', {class: 'muted small'}, sourceMeaning(source)),
      benches.map((bench, index) =>
        h('span', {class: 'small'}, h('span', {class: `state ${seriesClass(index)}`}), bench))),
    chart({lines, width, height: 260, description, xTitle: 'job', xName: (index) => points[index] && `#${points[index].job}`}),
    h('p', {class: 'muted small'}, ranged && 'A bar runs from a job’s least value to its greatest. ',
      'A ring marks a job that did not pass, or samples that are untrusted or unverified.'));
}

function trendParts(trend, statistic, width) {
  if (trend.points.length === 0) return muted('No stored job fits.');
  return [
    distinct(trend.points, 'source').sort().map((source) => sourceFigure(trend, source, statistic, width)),
    trend.points.length === jobsMax && muted(`These are the newest ${jobsMax} jobs.`),
    table([
      ['Job', (point) => jobLink(point.job)],
      ['Ended', (point) => moment(point.ended)],
      ['Bench', (point) => point.bench],
      ['Source', (point) => sourceBadge(point.source)],
      ['Verdict', (point) => [state(point.verdict), qualityMarks(point)]],
      ['n', (point) => count(point.n), 'number'],
      ...statistics.map((name) => [name, (point) => figure(point[name]), 'number']),
    ], [...trend.points].reverse()),
  ];
}

export function trendsView(query) {
  const statistic = statistics.includes(query.statistic) ? query.statistic : statistics[0];
  const known = [];
  const stored = new Stored(async () => {
    for (let more = true; more;) {
      const next = await get('/v1/trends', {after: known.length > 0 && known[known.length - 1].id});
      known.push(...next);
      more = next.length === trendsPerAnswer;
    }
    // The trend that fits the address best. Among equals, a quantity goes before a count or a step's duration.
    const misfit = (each) => 8 * (each.scenario !== query.scenario) + 4 * (each.step !== query.step) * Boolean(query.step) +
      2 * (each.metric !== query.metric) + (each.metric === 'duration' || !each.unit);
    const [best] = [...known].sort((one, other) => misfit(one) - misfit(other));
    return {trend: best && await get(`/v1/trends/${best.id}`, {bench: query.bench, limit: jobsMax})};
  });
  const form = h('form', {class: 'filters', onchange() {
    location.hash = withQuery('#/trends', Object.fromEntries(new FormData(form)));
  }});
  const body = h('div', {id: 'trend', class: 'stack'});
  const choose = (label, name, choices, chosen) => field(label, h('select', {name, 'data-key': name}, options(choices, chosen)));

  function draw() {
    if (!stored.read()) return fill(body, awaited(stored));
    const {trend} = stored.value;
    if (!trend) return fill(body, muted('Trends appear here once a job has ended.'));
    const ofScenario = known.filter((each) => each.scenario === trend.scenario);
    fill(form,
      choose('Scenario', 'scenario', distinct(known, 'scenario').sort(), trend.scenario),
      choose('Step', 'step', distinct(ofScenario, 'step'), trend.step),
      choose('Metric', 'metric', distinct(ofScenario.filter((each) => each.step === trend.step), 'metric'), trend.metric),
      choose('Statistic', 'statistic', statistics, statistic),
      choose('Bench', 'bench', [['', 'All'], ...new Set([...lab.benches.keys(), query.bench].filter(Boolean))], query.bench));
    return fill(body, failure(stored.error), trendParts(trend, statistic, form.clientWidth));
  }

  return {title: 'Trends', element: h('section', {class: 'card'}, h('h1', {}, 'Trends'), form, body), draw};
}
