import { type Html, html } from './html.ts';

const invisible = String.raw`[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800]`;

// Persian, the Indic scripts and emoji need a joiner or a variation selector for their ordinary spelling.
const joiningScripts = String.raw`\p{Script_Extensions=Arabic}\u0900-\u0dff`;
const spelling = String.raw`(?<=[${joiningScripts}\p{Extended_Pictographic}\p{Emoji_Modifier}])[\u200c\u200d\ufe0f]|(?<=\p{Extended_Pictographic}\ufe0f)\u200d`;

const invisibleRun = new RegExp(`((?:(?!${spelling})${invisible})+)`, 'u');

/**
 * Text that the service did not write. It cannot reorder its surroundings, hides no character, and (through the
 * style sheet's rule for `bdi`) cannot paint outside its own box.
 */
export function isolated(text: string): Html {
  // Splitting on a capturing group leaves the matches at the odd positions.
  const parts = text
    .split(invisibleRun)
    .map((part, index) => (index % 2 ? html`<mark>${codePoints(part)}</mark>` : part));
  return html`<bdi>${parts}</bdi>`;
}

/** Keeps line breaks, but no blank lines, which could push the rest of the text out of sight. */
export function isolatedLines(text: string): Html[] {
  return text
    .split(/\r?\n/)
    .filter((line) => !/^ *$/.test(line))
    .map((line) => html`<p>${isolated(line)}</p>`);
}

function codePoints(characters: string): string {
  return Array.from(characters, (character) => {
    const hex = character.codePointAt(0)?.toString(16) ?? '';
    return `U+${hex.toUpperCase().padStart(4, '0')}`;
  }).join(' ');
}
