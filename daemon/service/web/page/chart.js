// A line chart, as SVG.
import {svg} from './dom.js';

const margin = {left: 58, right: 18, top: 10, bottom: 36};
/** With more points than this, a line has no dots but for those that lead somewhere. */
const dotsMax = 40;
const colourCount = 5;

export const seriesClass = (index) => `c${index % colourCount}`;

/** Round values within a range, about `wanted` of them, each with its label. */
function roundTicks([low, high], wanted) {
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.75);
  const first = Math.ceil(low / step);
  return Array.from({length: Math.floor(high / step) - first + 1}, (_, index) => {
    const value = Number(((first + index) * step).toPrecision(12));
    return [value, Math.abs(value) >= 1e7 ? value.toExponential() : String(value)];
  });
}

/** What holds the values, with `room` of their spread on either side. It is never empty. */
function extent(values, room) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const flat = high - low <= Math.abs(high) * 1e-9;
  const padding = flat ? Math.abs(high) * 0.02 || 1 : (high - low) * room;
  return [low - padding, high + padding];
}

const scale = ([low, high], from, to) => (value) => Number((from + (value - low) / (high - low) * (to - from)).toFixed(1));

function drawLine(points, index, x, y) {
  function dot(point) {
    const circle = svg('circle', {cx: x(point.x), cy: y(point.y), r: point.href ? 3.5 : 2, class: point.flagged && 'flagged'});
    return point.href ? svg('a', {href: point.href, tabindex: -1}, svg('title', {}, point.title), circle) : circle;
  }
  return svg('g', {class: seriesClass(index)},
    points.filter((point) => point.range).map((point) =>
      svg('path', {class: 'range', d: `M${x(point.x)} ${y(point.range[0])}V${y(point.range[1])}`})),
    svg('polyline', {class: 'line', points: points.map((point) => `${x(point.x)},${y(point.y)}`).join(' ')}),
    points.filter((point) => point.href || points.length <= dotsMax).map(dot));
}

/**
 * Each line is a list of `{x, y}`, perhaps with a `range` of y, an `href` and `title`, and `flagged`.
 * `xName` gives a whole x its label, where the number is not one. There must be a point.
 */
export function chart({lines, width, height, description, xTitle, xName}) {
  const points = lines.flat();
  const xRange = extent(points.map((point) => point.x), xName ? 0.02 : 0);
  const yRange = extent(points.flatMap((point) => [point.y, ...point.range || []]), 0.12);
  const [right, bottom] = [width - margin.right, height - margin.bottom];
  const [x, y] = [scale(xRange, margin.left, right), scale(yRange, bottom, margin.top)];
  const xTicks = roundTicks(xRange, Math.max(2, width / 110)).filter(([value]) => !xName || Number.isInteger(value));
  return svg('svg', {class: 'chart', viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': description},
    svg('g', {'text-anchor': 'end'}, roundTicks(yRange, height / 40).map(([value, label]) => [
      svg('path', {class: 'grid', d: `M${margin.left} ${y(value)}H${right}`}),
      svg('text', {x: margin.left - 6, y: y(value) + 4}, label),
    ])),
    svg('g', {'text-anchor': 'middle'},
      svg('path', {class: 'grid', d: `M${margin.left} ${margin.top}V${bottom}H${right}`, fill: 'none'}),
      svg('text', {x: (margin.left + right) / 2, y: height - 4}, xTitle),
      xTicks.map(([value, label]) => svg('text', {x: x(value), y: bottom + 15}, xName ? xName(value) : label))),
    lines.map((line, index) => drawLine(line, index, x, y)));
}
