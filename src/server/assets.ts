import { readFileSync, readdirSync } from 'node:fs';
import { extname } from 'node:path';
import { packagePath } from '../platform/paths.ts';
import { digest } from '../platform/secrets.ts';
import type { WebRouter } from '../platform/web/context.ts';

/** Serves the few files in `public/` from memory. */
export function addAssetRoutes(router: WebRouter): void {
  const assets = new Map(
    readdirSync(packagePath('public')).map((name) => {
      const content = readFileSync(packagePath('public', name));
      return [name, { content, etag: digest(content).toString('base64url') }];
    }),
  );
  router.get('/assets/:name', (ctx) => {
    const name = ctx.params.name ?? '';
    const asset = assets.get(name);
    if (!asset) return;
    ctx.set('Cache-Control', 'public, max-age=300');
    ctx.etag = asset.etag;
    ctx.type = extname(name);
    ctx.body = asset.content;
    if (ctx.fresh) ctx.status = 304;
  });
}
