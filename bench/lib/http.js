import http from 'node:http';

/** One keep-alive connection with a cookie jar. Talks to 127.0.0.1 only; never follows redirects. */
export class Connection {
  #agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  cookies = new Map();

  /** `auth` marks a back-channel call: it sends that Authorization header and no cookies. */
  request(target, { form, json, auth, headers: extra, method = form || json ? 'POST' : 'GET' } = {}) {
    const url = new URL(target);
    if (url.hostname !== '127.0.0.1') throw new Error(`not loopback: ${url.origin}`);
    const headers = { ...extra };
    if (auth) headers.authorization = auth;
    else if (this.cookies.size) headers.cookie = [...this.cookies.values()].join('; ');
    const body = form ? new URLSearchParams(form).toString() : json && JSON.stringify(json);
    if (body) headers['content-type'] = form ? 'application/x-www-form-urlencoded' : 'application/json';

    return new Promise((resolve, reject) => {
      const req = http.request(url, { method, headers, agent: this.#agent, timeout: 15_000 }, (res) => {
        for (const line of res.headers['set-cookie'] ?? []) this.#remember(line.split(';', 1)[0]);
        let text = '';
        res
          .setEncoding('utf8')
          .on('data', (chunk) => (text += chunk))
          .on('error', reject);
        res.on('end', () => {
          if (res.statusCode >= 400)
            return reject(new Error(`${method} ${url.pathname}: ${res.statusCode} ${text.slice(0, 200)}`));
          resolve({ text, location: res.headers.location && new URL(res.headers.location, url) });
        });
      });
      req
        .on('timeout', () => req.destroy(new Error('timed out')))
        .on('error', reject)
        .end(body);
    });
  }

  async json(target, options) {
    return JSON.parse((await this.request(target, options)).text);
  }

  close() {
    this.#agent.destroy();
  }

  #remember(pair) {
    const [name, value] = pair.split('=', 2);
    if (value) this.cookies.set(name, pair);
    else this.cookies.delete(name);
  }
}
