import ejs from 'ejs';

export interface Html {
  markup: string;
}

type Part = Html | string | false | undefined | Part[];

function markupOf(part: Part): string {
  if (!part) return '';
  if (Array.isArray(part)) return part.map(markupOf).join('');
  return typeof part === 'string' ? ejs.escapeXML(part) : part.markup;
}

/** A template in which every string is escaped. */
export function html(literals: TemplateStringsArray, ...parts: Part[]): Html {
  return { markup: String.raw({ raw: literals }, ...parts.map(markupOf)) };
}
