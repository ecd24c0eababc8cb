// Times `gatehouse import` on made-up accounts, in a throwaway store: node bench/import.js [COUNT]
import { spawnSync } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../src/platform/paths.ts';

const count = Number(process.argv[2] ?? 100_000);
const REPORT_MEMORY =
  'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';

const numbers = Array.from({ length: count }, (_unused, index) => index + 1);
const noise = (bytes, encoding = 'base64') => randomBytes(bytes).toString(encoding);

function laravelRow(n) {
  const hash = `$2y$12$${noise(27, 'hex').slice(1)}`;
  return `${n},Person ${n},person${n}@example.com,2024-03-05 09:12:00,${hash},team${n % 20}`;
}

function keycloakUser(n) {
  const credential = (type, secret, data) => ({
    type,
    secretData: JSON.stringify(secret),
    credentialData: JSON.stringify(data),
  });
  return {
    id: randomUUID(),
    username: `person${n}`,
    email: `person${n}@example.com`,
    emailVerified: true,
    enabled: true,
    firstName: 'Person',
    lastName: String(n),
    realmRoles: [`team${n % 20}`],
    credentials: [
      credential(
        'password',
        { value: noise(64), salt: noise(16) },
        { hashIterations: 210000, algorithm: 'pbkdf2-sha512' },
      ),
      credential(
        'otp',
        { value: noise(15) },
        { subType: 'totp', digits: 6, period: 30, algorithm: 'HmacSHA1' },
      ),
    ],
  };
}

const FILES = {
  'laravel.csv': () =>
    ['id,name,email,email_verified_at,password,roles', ...numbers.map(laravelRow)].join('\n'),
  'keycloak.json': () => JSON.stringify({ realm: 'shop', users: numbers.map(keycloakUser) }, null, 2),
};

function timed(folder, args) {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', REPORT_MEMORY, packagePath('bin', 'gatehouse.js'), ...args, '--json'],
    // No DATABASE_URL or .env gets through, so no real store is touched.
    {
      cwd: folder,
      env: { PATH: process.env.PATH, GATEHOUSE_DATA_DIR: join(folder, 'store') },
      encoding: 'utf8',
    },
  );
  if (status !== 0) throw new Error(stderr);
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  return {
    ...JSON.parse(stdout),
    seconds,
    mebibytes: Math.round(Number(stderr.trim().split('\n').at(-1)) / 1024),
  };
}

for (const [name, content] of Object.entries(FILES)) {
  const folder = mkdtempSync(join(tmpdir(), 'gatehouse-bench-'));
  try {
    writeFileSync(join(folder, name), content());
    const size = Math.round(statSync(join(folder, name)).size / 2 ** 20);
    timed(folder, ['migrate']);
    for (const run of ['first run', 'second run']) {
      const { created, existing, seconds, mebibytes } = timed(folder, ['import', name]);
      console.log(
        `${name} (${size} MiB), ${run}: ${created} new, ${existing} existing, ${seconds} s, ${mebibytes} MiB`,
      );
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
