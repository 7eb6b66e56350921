/** Markup that needs no further escaping. Construct one directly only from the service's own constants. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

/** `false` and `undefined` render as nothing, so that `condition && html`...`` reads naturally. */
export type Content = Html | string | false | undefined | readonly Content[];

/** Escapes every interpolated string, for use in text and in quoted attribute values. */
export function html(template: TemplateStringsArray, ...values: Content[]): Html {
  // Dropping the source's indentation keeps a page with a thousand rows small.
  return new Html(template.map((part, index) => part.replace(/\n\s+/g, '\n') + render(values[index])).join(''));
}

/** `true` gives a bare attribute; `false` and `undefined` give none. */
export function attributes(values: Record<string, string | boolean | undefined>): Html {
  const present = Object.entries(values).map(([name, value]) =>
    typeof value === 'string' ? html` ${name}="${value}"` : value && html` ${name}`,
  );
  return html`${present}`;
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === 'string') return content.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return content ? content.map(render).join('') : '';
}
