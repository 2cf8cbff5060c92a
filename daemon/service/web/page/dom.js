// Building and updating elements. A string only ever becomes a text node or an attribute's value.

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice('on'.length), value);
    else if (value === true) element.setAttribute(name, '');
    else if (value !== false && value !== null && value !== undefined) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

export const h = (tag, attributes = {}, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

function patch(parent, wanted) {
  wanted.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (old.cloneNode().isEqualNode(node.cloneNode())) patch(old, [...node.childNodes]);
    else old.replaceWith(node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

/**
 * Gives `parent` these children, and leaves alone what has not changed, so that focus, selection and a click
 * under way outlast an update. An element that is kept keeps its listeners: give it a `data-key` that says
 * what they act on.
 */
export function fill(parent, ...children) {
  const focused = document.activeElement;
  patch(parent, [...h('div', {}, children).childNodes]);
  if (!focused || focused.isConnected || !focused.dataset.key) return;
  const twin = parent.querySelector(`[data-key="${CSS.escape(focused.dataset.key)}"]`);
  if (twin) twin.focus({preventScroll: true});
}

/** Shows a message in `element`, or hides the element if there is none. */
export function say(element, message) {
  fill(element, message);
  element.hidden = !message;
}

export const field = (label, control) => h('label', {}, label, control);

/** Each choice is a value, or a value and its label. */
export const options = (choices, chosen) => choices
  .map((choice) => (Array.isArray(choice) ? choice : [choice, choice]))
  .map(([value, label]) => h('option', {value, selected: String(value) === chosen}, label));

/** A column is its heading, a function from a row to the cell's content, and perhaps a class. */
export const table = (columns, rows) => h('div', {class: 'scroll'}, h('table', {},
  h('thead', {}, h('tr', {}, columns.map(([heading, , kind]) => h('th', {scope: 'col', class: kind}, heading)))),
  h('tbody', {}, rows.map((row) => h('tr', {}, columns.map(([, cell, kind]) => h('td', {class: kind}, cell(row))))))));

export const muted = (...words) => h('p', {class: 'muted'}, words);
