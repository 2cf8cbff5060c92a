// One job: live while it runs, and then its files and its report.
import {get} from './api.js';
import {fill, h, muted} from './dom.js';
import {elapsed, moment, size} from './format.js';
import {Stored, current} from './lab.js';
import {liveParts} from './live.js';
import {awaited, cancelButton, jobSource, jobState} from './parts.js';

const reportName = 'report.html';

function facts(job) {
  const all = [
    ['User', job.user],
    job.bench ? ['Bench', job.bench] : ['Candidates', job.candidates.join(', ')],
    ['Priority', job.priority],
    ['Submitted', moment(job.submitted)],
    ['Waited', elapsed(job.submitted, job.started || job.ended)],
    ['Wall time', elapsed(job.started, job.ended)],
    ['Exit status', job.exit_status],
  ];
  return h('dl', {}, all.filter(([, value]) => value || value === 0)
    .map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value))));
}

export function jobView(id) {
  const path = `/v1/jobs/${id}`;
  const fileAddress = (name) => `${path}/files/${encodeURIComponent(name)}`;
  const stored = new Stored(async () => {
    const job = await get(path);
    return {job, files: job.ended ? await get(`${path}/files`) : []};
  });
  const body = h('div', {id: 'job', class: 'stack'});
  const report = h('div', {class: 'stack'});

  function draw() {
    if (stored.read()) drawJob(stored.value);
    else fill(body, awaited(stored));
  }

  function drawJob({job: fetched, files}) {
    const job = current(fetched);
    const hasReport = files.some(({name}) => name === reportName);
    fill(body,
      h('div', {class: 'row'}, h('h1', {}, `#${id} ${job.name}`), jobState(job), jobSource(job), h('span', {class: 'end'},
        cancelButton(job), hasReport && h('a', {href: fileAddress(reportName), target: '_blank'}, 'Open the report in a new tab'))),
      facts(job),
      job.error && h('p', {class: job.state === 'cancelled' ? 'notice' : 'failure'}, `${job.error.message} [${job.error.code}]`),
      job.state === 'running' && liveParts(job, body.clientWidth),
      h('div', {class: 'row small'}, files.map((file) =>
        h('span', {}, h('a', {href: fileAddress(file.name), download: true}, file.name),
          h('span', {class: 'muted'}, ` ${size(file.size)}`)))),
      fetched.ended && !hasReport && muted(job.started ? 'It left no report.' : 'It never started, so it has no report.'));
    // Made once, so that the reader keeps their place. The server sends it in a sandbox.
    if (hasReport && !report.firstChild) report.append(h('iframe', {src: fileAddress(reportName), title: `The report of job ${id}`}));
  }

  return {title: `Job ${id}`, element: h('div', {class: 'stack'}, h('section', {class: 'card'}, body), report), draw};
}
