import { generateKeyPairSync, randomBytes } from 'node:crypto';

// Identifiers only: nothing is ever sent to these.
export const REDIRECT_URI = 'https://app.example/callback';
export const RESOURCE = 'https://api.example';

export const secret = () => randomBytes(32).toString('base64url');
export const rsaKeys = () => generateKeyPairSync('rsa', { modulusLength: 2048 });
export const makeUser = (i) => ({
  username: `user${i}`,
  name: `User ${i}`,
  email: `user${i}@app.example`,
  password: secret(),
});
