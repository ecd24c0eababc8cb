import type { IDToken } from 'openid-client';

/** What the apps read from Gatehouse's ID token. */
export interface Person extends IDToken {
  sid: string;
  email: string;
  name?: string;
  amr: string[];
  roles: string[];
  permissions: string[];
  tenant_name?: string;
}

/** `blog.posts` covers `blog.posts.edit`, and never `blog.postsecret`. */
export function can(person: Person, permission: string): boolean {
  return person.permissions.some((held) => `${permission}.`.startsWith(`${held}.`));
}
