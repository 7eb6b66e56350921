// The signers' own pages, to which other pages and mail lead.

export const ACCOUNT_PATH = '/account';
export const RESET_PATH = '/account/reset';
export const INVITATION_PATH = '/invitation';
