/** A statement or a part of one. Interpolated values become parameters; interpolated `Sql` is spliced in. */
export class Sql {
  readonly #strings: readonly string[];
  readonly #values: readonly unknown[];

  constructor(strings: readonly string[], values: readonly unknown[]) {
    this.#strings = strings;
    this.#values = values;
  }

  /** The text with `$n` placeholders; the parameters are appended to `values`. */
  render(values: unknown[]): string {
    let text = this.#strings[0] ?? '';
    this.#values.forEach((value, index) => {
      text += value instanceof Sql ? value.render(values) : `$${values.push(value)}`;
      text += this.#strings[index + 1];
    });
    return text;
  }
}

export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  return new Sql(strings, values);
}

/** `fragment` when the condition holds, and nothing otherwise. */
export function sqlIf(condition: unknown, fragment: Sql): Sql {
  return condition ? fragment : sql``;
}

export function seconds(amount: number): Sql {
  return sql`make_interval(secs => ${amount})`;
}
