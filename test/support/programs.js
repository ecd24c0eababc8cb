import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Programs that some suites need, with their Debian package. */
const PROGRAMS = {
  chromium: {
    names: ['chromium', 'chromium-browser', 'google-chrome'],
    debian: 'chromium',
    suites: 'browser',
  },
  redis: { names: ['redis-server'], debian: 'redis-server', suites: 'Redis' },
};

function onPath(names) {
  const folders = process.env.PATH.split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

function install(packages) {
  if (packages.length === 0 || process.getuid?.() !== 0 || !onPath(['apt-get'])) return;
  console.log(`Installing ${packages.join(', ')} for the tests.`);
  const options = {
    stdio: ['ignore', 'ignore', 'inherit'],
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  };
  spawnSync('apt-get', ['update'], options);
  spawnSync('apt-get', ['install', '-y', '--no-install-recommends', ...packages], options);
}

/** The path of each program, installed if need be, and a line for each that is missing. */
export function findPrograms() {
  const missing = () => Object.values(PROGRAMS).filter(({ names }) => !onPath(names));
  install(missing().map(({ debian }) => debian));
  return {
    paths: Object.fromEntries(Object.entries(PROGRAMS).map(([key, { names }]) => [key, onPath(names)])),
    skipped: missing().map(
      ({ names, debian, suites }) =>
        `Skipped the ${suites} suites: no ${names[0]} on PATH. On Debian: apt-get install ${debian}`,
    ),
  };
}
