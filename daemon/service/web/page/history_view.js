// Every stored job, a page at a time. The filters and the page are in the address.
import {get, withQuery} from './api.js';
import {field, fill, h, muted, options} from './dom.js';
import {Stored, current, lab} from './lab.js';
import {awaited, failure, jobTable} from './parts.js';

const pageSize = 25;

export function historyView({search, state, verdict, bench, source, before, newer}) {
  const filters = {search, state, verdict, bench, source};
  /** Where each of the newer pages but the first begins. */
  const trail = newer ? newer.split('.') : [];
  const page = new Stored(() => get('/v1/jobs', {...filters, before, limit: pageSize + 1}));
  const list = h('div', {id: 'history', class: 'stack'});
  const choose = (label, name, choices) => field(label, h('select', {name, 'data-key': name},
    options([['', 'Any'], ...new Set([...choices, filters[name]].filter(Boolean))], filters[name])));
  const form = h('form', {class: 'filters', role: 'search', onsubmit: apply, onchange: apply},
    field('Name or user', h('input', {name: 'search', type: 'search', value: search, 'data-key': 'search'})),
    choose('State', 'state', ['queued', 'running', 'finished', 'cancelled', 'timed_out', 'interrupted']),
    choose('Verdict', 'verdict', ['pass', 'fail', 'error', 'aborted']),
    choose('Bench', 'bench', lab.benches.keys()),
    choose('Source', 'source', ['hardware', 'virtual', 'emulated', 'replay', 'none']));

  function apply(event) {
    event.preventDefault();
    location.hash = withQuery('#/history', Object.fromEntries(new FormData(form)));
  }

  const pageLink = (label, start, starts) =>
    h('a', {href: withQuery('#/history', {...filters, before: start, newer: starts.join('.')}), 'data-key': label}, label);

  function listParts(jobs) {
    const shown = jobs.slice(0, pageSize).map(current);
    return [
      failure(page.error),
      shown.length > 0 ? jobTable(shown) : muted('No job fits.'),
      h('div', {class: 'row'},
        before && pageLink('← Newer', trail[trail.length - 1], trail.slice(0, -1)),
        jobs.length > pageSize && pageLink('Older →', shown[pageSize - 1].id, before ? [...trail, before] : []),
        h('span', {class: 'muted small end'}, lab.status.retention)),
    ];
  }

  return {
    title: 'History',
    element: h('section', {class: 'card'}, h('h1', {}, 'History'), form, list),
    draw: () => fill(list, page.read() ? listParts(page.value) : awaited(page)),
  };
}
