// Token latency during a flood of password sign-ins, and memory over a soak: node bench/stress.js [--flood 200] [--minutes 5]
import { setTimeout as sleep } from 'node:timers/promises';
import { measure, readOptions, withPeer, withPostgres } from './lib/harness.js';
import { Connection } from './lib/http.js';
import { rssMiB } from './lib/process.js';
import { printTable } from './lib/table.js';
import { codeFlow, workloads } from './workloads.js';

const options = readOptions({ flood: '200', minutes: '5' });

/** Each connection signs in again and again, and waits a second after a 503. */
async function duringFlood(peer, work) {
  const counts = { 'signed in': 0, shed: 0, 'failed otherwise': 0 };
  let isOver = false;
  const loops = Array.from({ length: Number(options.flood) }, async (_, index) => {
    const connection = new Connection();
    await sleep(10 * index);
    while (!isOver) {
      const outcome = await codeFlow(peer, connection, { user: peer.users[index % peer.users.length] }).then(
        () => 'signed in',
        ({ message }) => (message.includes(': 503') ? 'shed' : 'failed otherwise'),
      );
      counts[outcome] += 1;
      if (outcome !== 'signed in') await sleep(1000);
    }
    connection.close();
  });
  try {
    return { ...(await work()), ...counts };
  } finally {
    isOver = true;
    await Promise.all(loops);
  }
}

/** Each minute gives every workload an equal share. */
async function soak(peer) {
  const records = [];
  const all = Object.values(workloads);
  for (let minute = 1; minute <= options.minutes; minute += 1) {
    const values = { 'highest RSS MiB': 0, errors: 0 };
    const watch = setInterval(
      () => (values['highest RSS MiB'] = Math.max(values['highest RSS MiB'], rssMiB(peer.pid))),
      250,
    );
    for (const workload of all)
      values.errors += (await measure(peer, workload, { warmup: 0, seconds: 60 / all.length })).errors;
    clearInterval(watch);
    records.push({ labels: { minute }, values });
  }
  return records;
}

await withPostgres(() =>
  // A real flood comes from many addresses, and is not stopped by the limit for one.
  withPeer(
    'gatehouse',
    { ...options, settings: { GATEHOUSE_UNFINISHED_PER_SOURCE: '1000000' } },
    async (peer) => {
      printTable(await soak(peer));
      const records = [];
      for (const workload of ['client_credentials', 'refresh']) {
        // Signed in before the flood, which would shed the sign-in that a refresh begins with.
        const connections = peer.users.slice(0, 4).map(() => new Connection());
        const operations = await Array.fromAsync(connections, (connection, index) =>
          workloads[workload].prepare(peer, connection, peer.users[index]),
        );
        const prepared = {
          ...workloads[workload],
          prepare: (_peer, _connection, _user, index) => operations[index],
        };
        records.push({
          labels: { workload },
          values: await duringFlood(peer, () => measure(peer, prepared, options, connections)),
        });
        for (const connection of connections) connection.close();
      }
      printTable(records);
    },
  ),
);
