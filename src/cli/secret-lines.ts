import type { GeneratedSecrets } from '../seeding/section.ts';

function variableFor(clientId: string): string {
  return `${clientId.toUpperCase().replace(/\W/g, '_').replace(/^\d/, '_$&')}_CLIENT_SECRET`;
}

/** Lines to paste into an `.env`, the comment included. */
export function secretLines(secrets: GeneratedSecrets): string[] {
  const lines = Object.entries(secrets).map(([clientId, secret]) => `${variableFor(clientId)}=${secret}`);
  return lines.length === 0 ? [] : ['', '# Shown only now: Gatehouse keeps just a digest.', ...lines];
}
