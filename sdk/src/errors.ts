const KINDS = {
  missing: { status: 401, error: undefined },
  expired: { status: 401, error: 'invalid_token' },
  invalid: { status: 401, error: 'invalid_token' },
  invalid_proof: { status: 401, error: 'invalid_dpop_proof' },
  forbidden: { status: 403, error: 'insufficient_scope' },
  unavailable: { status: 503, error: 'temporarily_unavailable' },
};

export type AuthErrorCode = keyof typeof KINDS;

/** A refusal, with the answer that RFC 6750, section 3, asks for. */
export class AuthError extends Error {
  override name = 'AuthError';
  readonly code: AuthErrorCode;
  scheme: 'Bearer' | 'DPoP' = 'Bearer';

  constructor(code: AuthErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }

  get status(): number {
    return KINDS[this.code].status;
  }

  get headers(): Record<string, string> {
    if (this.code === 'unavailable') return { 'Retry-After': '5' };
    const { error } = KINDS[this.code];
    // A role's name can hold what a header cannot.
    const description = this.message.replace(/[^\x20-\x7e]|["\\]/g, '?');
    return {
      'WWW-Authenticate':
        this.scheme + (error ? ` error="${error}", error_description="${description}"` : ''),
    };
  }

  get body(): { code: AuthErrorCode; error?: string; error_description: string } {
    return { code: this.code, error: KINDS[this.code].error, error_description: this.message };
  }
}
