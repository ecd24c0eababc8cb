/** A code as it was meant, whatever spaces, dashes, full-width digits or invisible marks came with it. */
export function normalizeCode(typed: string): string {
  return typed
    .normalize('NFKC')
    .replace(/[\s\p{Pd}\p{Cf}]/gu, '')
    .toUpperCase();
}
