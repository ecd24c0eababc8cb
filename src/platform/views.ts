import { readFileSync } from 'node:fs';
import ejs from 'ejs';
import { packagePath } from './paths.ts';

/** Renders `views/NAME.ejs`. Templates can call `partial(name, data)`, which passes their own data on. */
export type RenderView = (name: string, data: object) => string;

export function createViews(): RenderView {
  const compiled = new Map<string, ejs.TemplateFunction>();
  return function render(name, data): string {
    let template = compiled.get(name);
    if (!template) {
      const filename = packagePath('views', `${name}.ejs`);
      template = ejs.compile(readFileSync(filename, 'utf8'), { filename });
      compiled.set(name, template);
    }
    return template({
      ...data,
      partial: (inner: string, more: object = {}) => render(inner, { ...data, ...more }),
    });
  };
}
