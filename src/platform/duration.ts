import { z } from 'zod';

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['m', 60],
  ['s', 1],
] as const;

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

/** Seconds from `90`, `90s`, `10m`, `12h` or `14d`. */
export function parseDuration(text: string): number | undefined {
  const [, amount, unit] = /^(\d{1,10})\s*([smhd])?$/.exec(text.trim()) ?? [];
  if (amount === undefined) return undefined;
  return Number(amount) * (UNITS.find(([name]) => name === unit)?.[1] ?? 1);
}

export function formatDuration(seconds: number): string {
  const [unit, size] = UNITS.find(([, size]) => seconds >= size && seconds % size === 0) ?? ['s', 1];
  return `${seconds / size}${unit}`;
}

export function durationSchema(min: number, max: number): z.ZodType<number, string | number> {
  const expected = `must be a duration from ${formatDuration(min)} to ${formatDuration(max)}, such as 90s, 10m, 12h or 14d`;
  return z.union([z.string(), z.number()], expected).transform((value, context) => {
    const seconds = parseDuration(String(value));
    if (seconds !== undefined && seconds >= min && seconds <= max) return seconds;
    context.addIssue({ code: 'custom', message: expected });
    return z.NEVER;
  });
}

export function epochSeconds(date: Date = new Date()): number {
  return Math.floor(date.getTime() / 1000);
}

export function secondsFromNow(seconds: number): Date {
  return new Date(Date.now() + seconds * 1000);
}
