import pg from 'pg';
import { errorCode } from '../errors.ts';

export function isUniqueViolation(error: unknown): boolean {
  return errorCode(error) === '23505';
}

/** Whether PostgreSQL itself said no to a statement, which has then certainly written nothing. */
export function isRefusedStatement(error: unknown): boolean {
  return error instanceof pg.DatabaseError && !isOutage(error);
}

/** Whether the database is away or full, so that the same request may work later. */
export function isOutage(error: unknown): boolean {
  if (
    /^(08|53|57P|ECONN|EPIPE|ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|ENOTFOUND|EAI_AGAIN)/.test(
      errorCode(error) ?? '',
    )
  )
    return true;
  // pg gives these no code.
  return (
    error instanceof Error &&
    /^Connection terminated|^timeout exceeded when|^Query read timeout|not queryable/.test(error.message)
  );
}
