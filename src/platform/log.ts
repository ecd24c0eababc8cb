import { pino, type DestinationStream, type Logger } from 'pino';
import { errorCode } from './errors.ts';
import type { Settings } from './settings.ts';

export type Log = Logger;

// Drivers hang query values, commands and URLs on their errors, so only these fields get through.
function serializeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  return { type: error.name, code: errorCode(error), message: error.message, stack: error.stack };
}

export function createLog(level: Settings['GATEHOUSE_LOG_LEVEL'], destination?: DestinationStream): Log {
  return pino(
    {
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: serializeError },
    },
    destination,
  );
}
