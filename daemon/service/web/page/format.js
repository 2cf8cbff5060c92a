// Numbers and times, in words.

export const figure = (value) => (value === null ? '–' : String(Number(value.toPrecision(6))));

export const unitName = (unit) => ({degC: '°C', us: 'µs'}[unit] || unit);

export const count = (value) => value.toLocaleString('en-US');

export function size(bytes) {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${Math.round(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** From one ISO time to another, or to now. */
export function elapsed(from, to) {
  if (!from) return '';
  const seconds = Math.max(0, ((to ? Date.parse(to) : Date.now()) - Date.parse(from)) / 1000);
  if (seconds < 60) return `${seconds.toFixed(to ? 1 : 0)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${Math.floor(seconds % 60)} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** In the browser's time zone, and without the date if that is today's. */
export function moment(iso) {
  if (!iso) return '';
  const time = new Date(iso);
  const two = (number) => String(number).padStart(2, '0');
  const clock = [time.getHours(), time.getMinutes(), time.getSeconds()].map(two).join(':');
  if (time.toDateString() === new Date().toDateString()) return clock;
  return `${time.getFullYear()}-${two(time.getMonth() + 1)}-${two(time.getDate())} ${clock}`;
}
