import argon2 from 'argon2';
import { randomToken } from '../platform/secrets.ts';

// OWASP's minimum for argon2id.
const PARAMETERS = { type: argon2.argon2id, memoryCost: 19 * 1024, timeCost: 2, parallelism: 1 } as const;
const COST = `m=${PARAMETERS.memoryCost},t=${PARAMETERS.timeCost},p=${PARAMETERS.parallelism}`;
const HASH_SHAPE =
  /^\$argon2(?:id|i)\$v=19\$((?:[mtp]=\d{1,9},?){3})\$[A-Za-z0-9+/]{11,}\$[A-Za-z0-9+/]{22,}$/;

export const LONGEST_PASSWORD = 1024;

/** NFC, since keyboards differ in how they compose the same letter. */
export function hashPassword(password: string): Promise<string> {
  return argon2.hash(password.normalize('NFC'), PARAMETERS);
}

/** A hash that no password matches, at the usual cost. */
function decoyHash(): string {
  const noise = (): string => randomToken().replace(/[-_]/g, 'A').slice(0, 32);
  return `$argon2id$v=19$${COST}$${noise()}$${noise()}`;
}

/** Does the same work with and without a hash, so that the time taken does not tell whether an account exists. */
export async function verifyPassword(hash: string | null | undefined, typed: string): Promise<boolean> {
  // Hashes from elsewhere may be of the bytes as typed.
  for (const candidate of new Set([typed.normalize('NFC'), typed])) {
    if (await argon2.verify(hash ?? decoyHash(), candidate)) return true;
  }
  return false;
}

export function needsRehash(hash: string): boolean {
  return !hash.startsWith('$argon2id$') || argon2.needsRehash(hash, PARAMETERS);
}

/** What keeps a hash from elsewhere from being used, if anything. */
export function passwordHashProblem(hash: string): string | undefined {
  const costs = new URLSearchParams(HASH_SHAPE.exec(hash)?.[1]?.replaceAll(',', '&'));
  const [memory = 0, time = 0, lanes = 0] = ['m', 't', 'p'].map((name) => Number(costs.get(name)));
  if (!time || !lanes || memory < 8 * lanes)
    return 'must be an argon2 hash, such as $argon2id$v=19$m=19456,t=2,p=1$…';
  return memory > 256 * 1024 || time > 16 || lanes > 16
    ? 'costs too much to verify (over m=262144, t=16 or p=16)'
    : undefined;
}
