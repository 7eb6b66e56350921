/** What an approved hash is the hash of, in the words of CSC 2.2, and the one way to have it signed. */
export const signedThrough = {
  /** The very bytes that the key signs. */
  dtbsr: 'signHash',
  /** What a signature is to cover, such as the byte range of a PDF. The service never sees it. */
  sdr: 'the documentDigests of signDoc',
  /** A whole file, which the service hashes itself. */
  sodr: 'the documents of signDoc',
};

export type HashType = keyof typeof signedThrough;
export const hashTypes = Object.keys(signedThrough) as HashType[];
