export { blog } from './blog.ts';
export { dashboard } from './dashboard.ts';
export { forum } from './forum.ts';
export { inbox } from './inbox.ts';
