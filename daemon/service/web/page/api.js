// Requests to the server, and the token that they carry.

const tokenKey = 'cellbench-token';
const requestTimeoutMs = 60000;
/** The server writes to a stream every 2 s. */
const silenceMaxMs = 15000;

/** `status` is 0 if no answer came. */
export class ApiError extends Error {
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

const unreachable = () => new ApiError('The server does not answer.');

export const storedToken = () => sessionStorage.getItem(tokenKey) || localStorage.getItem(tokenKey);

export function forgetToken() {
  sessionStorage.removeItem(tokenKey);
  localStorage.removeItem(tokenKey);
}

export function storeToken(token, keep) {
  forgetToken();
  (keep ? localStorage : sessionStorage).setItem(tokenKey, token);
}

async function send(path, {headers, ...how}) {
  const response = await fetch(path, {...how, headers: {...headers, Authorization: `Bearer ${storedToken()}`}})
    .catch(() => Promise.reject(unreachable()));
  if (response.ok) return response;
  const {error} = await response.json().catch(() => ({}));
  throw new ApiError(error ? `${error.message} [${error.code}]` : `The server answered ${response.status}.`, response.status);
}

export async function call(method, path, body, headers) {
  const response = await send(path, {method, headers, body: JSON.stringify(body), signal: AbortSignal.timeout(requestTimeoutMs)});
  return response.json().catch(() => Promise.reject(unreachable()));
}

/** `path` with those of the parameters that have a value. */
export function withQuery(path, parameters) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)).toString();
  return query ? `${path}?${query}` : path;
}

export const get = (path, parameters = {}) => call('GET', withQuery(path, parameters));

/**
 * Yields `[name, data]` for each server-sent event, and `['heartbeat']` for a comment. Unlike EventSource, this
 * sends the token, says why it was refused, and notices a server that has gone silent.
 */
export async function* events(path, signal) {
  const ending = new AbortController();
  const end = () => ending.abort();
  let watchdog = setTimeout(end, silenceMaxMs);
  if (signal) signal.addEventListener('abort', end);
  try {
    const response = await send(path, {signal: ending.signal});
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let rest = ''; ;) {
      const {value, done} = await reader.read().catch(() => Promise.reject(unreachable()));
      if (done) return;
      clearTimeout(watchdog);
      watchdog = setTimeout(end, silenceMaxMs);
      const blocks = (rest + value).split('\n\n');
      rest = blocks.pop();
      for (const block of blocks) {
        const parts = /^event: (\w+)\ndata: (.*)$/s.exec(block);
        yield parts ? [parts[1], JSON.parse(parts[2])] : ['heartbeat'];
      }
    }
  } finally {
    clearTimeout(watchdog);
    end();
  }
}
