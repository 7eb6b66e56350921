import { type Html, html } from './html.ts';

const ring = 'M12 2.5a9.5 9.5 0 1 0 0 19a9.5 9.5 0 1 0 0-19';

const paths = {
  danger: `${ring}M12 7.5v5.5M12 16.4v.2`,
  warning: 'M12 3.5l9.5 17h-19zM12 10v4.5M12 17.4v.2',
  success: `${ring}M7.8 12.3l2.9 2.9l5.5-6`,
  key: 'M7 7.5a4.5 4.5 0 1 0 0 9a4.5 4.5 0 1 0 0-9M11.5 12h10v4M17.5 12v3',
};

export function icon(name: keyof typeof paths): Html {
  return html`<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${paths[name]}"/></svg>`;
}
