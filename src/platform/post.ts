import { describeError } from './errors.ts';

const TIMEOUT_MS = 10_000;

/** One try of a delivery. Throws unless the answer is a 2xx. The URL is the operator's own, so it may be a private address. */
export async function post(url: string, body: string, headers: Record<string, string>): Promise<void> {
  const response = await fetch(url, {
    method: 'POST',
    headers,
    body,
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((cause: Error) => {
    throw new Error(`no answer: ${describeError(cause.cause ?? cause)}`, { cause });
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`the app answered ${response.status}`);
}
