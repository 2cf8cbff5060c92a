// The form that starts a job.
import {call, get} from './api.js';
import {field, fill, h, options, say} from './dom.js';
import {Stored, lab, mayRun} from './lab.js';

const pasted = 'pasted';
const firstChoice = 'timing/readout.yaml';
const example = `name: my-readout
params: {samples: 1000}
steps:
  - discover
  - authenticate
  - harvest: {voltage: 3.0 V}
  - init_tag
  - init_sensor
  - measure: {count: "\${samples}"}
`;

function scenarioOptions(scenarios) {
  const folderOf = ({path}) => path.slice(0, path.lastIndexOf('/') + 1);
  return [...new Set(scenarios.map(folderOf))].map((folder) => h('optgroup', {label: folder || './'},
    options(scenarios.filter((each) => folderOf(each) === folder).map(({path}) => path), firstChoice)));
}

function submission(form, shipped) {
  const {name, bench, priority, seed, trace, text, set} = form.elements;
  const body = {name: name.value.trim(), priority: Number(priority.value), seed: seed.value || '1', trace: trace.checked};
  if (bench.value) body.bench = bench.value;
  // A reserved bench takes only the jobs that name the reservation.
  const {reservation} = lab.benches.get(bench.value) || {};
  if (reservation && reservation.user === lab.status.user) body.reservation = reservation.id;
  if (!shipped) {
    const lines = set.value.split('\n').map((line) => line.trim()).filter(Boolean);
    return {...body, scenarios: ['pasted.yaml'], files: [{name: 'pasted.yaml', text: text.value}], set: lines};
  }
  const changed = [...form.querySelectorAll('[data-param]')].filter((input) => input.value !== input.defaultValue);
  return {...body, shipped: [shipped.path], set: changed.map((input) => `${input.dataset.param}=${input.value}`)};
}

/** `started` gets each job that the server has accepted. */
export function startForm(started) {
  let offered = null;
  const library = new Stored(async () => offered || get('/v1/scenarios'));
  const choice = h('select', {name: 'scenario', onchange: showChoice});
  const about = h('p', {class: 'muted small'});
  const params = h('div', {class: 'pair'});
  const own = h('div', {class: 'stack', hidden: true},
    field('YAML or JSON', h('textarea', {name: 'text', rows: 11, spellcheck: 'false', wrap: 'off'}, example)),
    field('Parameters, one NAME=VALUE a line', h('textarea', {name: 'set', rows: 2, spellcheck: 'false'})));
  const bench = h('select', {name: 'bench'});
  const refusal = h('p', {class: 'failure', role: 'alert', hidden: true});
  const outcome = h('p', {class: 'muted small', role: 'status'});
  const fields = h('fieldset', {class: 'stack'},
    field('Scenario', choice), about, params, own, field('Bench', bench),
    h('details', {}, h('summary', {}, 'Name, priority, seed, traces'), h('div', {class: 'stack'},
      field('Job name', h('input', {name: 'name', maxlength: 256, placeholder: 'The scenario’s'})),
      h('div', {class: 'pair'},
        field('Priority', h('input', {name: 'priority', type: 'number', min: -1000, max: 1000, value: 0})),
        field('Seed', h('input', {name: 'seed', inputmode: 'numeric', value: 1}))),
      h('label', {class: 'check'}, h('input', {name: 'trace', type: 'checkbox'}), 'Keep USB, SPI and NFC traces'))),
    refusal, h('button', {class: 'primary'}, 'Start'));
  const form = h('form', {id: 'start', class: 'card', onsubmit: submit}, h('h2', {}, 'Start a job'), fields, outcome);
  const chosen = () => (offered || []).find(({path}) => path === choice.value);
  /** The last submission that got no answer. Sent again under its key, it cannot make a second job. */
  let unanswered = {};
  let sending = false;

  function showChoice() {
    const scenario = chosen();
    const entries = Object.entries(scenario ? scenario.params : {});
    own.hidden = Boolean(scenario);
    fill(about, scenario && [scenario.description, scenario.requires.length > 0 && ` Requires: ${scenario.requires.join(', ')}.`]);
    params.replaceChildren(...entries.map(([name, value]) =>
      field(name, h('input', {'data-param': name, value: value.trim(), spellcheck: 'false'}))));
    params.hidden = entries.length === 0;
    say(refusal, '');
  }

  function submit(event) {
    event.preventDefault();
    if (sending || !choice.value) return;
    const body = submission(form, chosen());
    const text = JSON.stringify(body);
    if (unanswered.text !== text) unanswered = {text, key: crypto.getRandomValues(new Uint32Array(4)).join('-')};
    sending = true;
    say(refusal, '');
    fill(outcome, 'Checking…');
    call('POST', '/v1/jobs', body, {'Idempotency-Key': unanswered.key}).then((job) => {
      unanswered = {};
      fill(outcome, h('a', {href: `#/jobs/${job.id}`}, `Job ${job.id}`), ' was accepted.');
      started(job);
    }, (error) => {
      fill(outcome);
      say(refusal, error.status ? error.message : `${error.message} Press Start again: that cannot make a second job.`);
    }).finally(() => {
      sending = false;
    });
  }

  function draw() {
    if (!offered && (library.read() || library.error)) {
      offered = library.value;
      if (offered || !choice.value) {
        choice.replaceChildren(...scenarioOptions(offered || []), ...options([[pasted, 'Paste a scenario…']]));
        showChoice();
        say(refusal, library.error && `The shipped scenarios cannot be listed: ${library.error}`);
      }
    }
    fill(bench, options([['', 'Any that fits'], ...lab.benches.keys()]));
    fields.disabled = !mayRun();
    if (!mayRun()) fill(outcome, 'This token may only read. Sign in with one that has run access to start or cancel jobs.');
  }

  return {element: form, draw};
}
