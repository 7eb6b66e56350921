/** These bind the client library too, where the limits of a request do not. */
export const documentLimits = {
  /** A document that its signature holds, or is put into, unless it is a PDF. */
  embeddedBytes: 64 * 1024 * 1024,
  /** The signers, certificates, revocation data and hash algorithms of a CMS signature that is to be joined. */
  cmsMembers: 1000,
  xmlDepth: 200,
  /** Of one element. */
  xmlAttributes: 1000,
  /** The tags, texts and attributes of one document. */
  xmlParts: 1_000_000,
  xmlNamespaceLength: 1000,
  /** The canonical form can repeat a namespace at each element and attribute that is in it. This bounds their sum. */
  xmlNamespacesInUse: 50_000_000,
  /** One text in a signed property, and the base64 of a whole one. */
  propertyLength: 1000,
  propertyValueLength: 16 * 1024,
  /** The room that a PDF keeps for a time stamp. Those of public services reach 8 KB. */
  pdfTimestampBytes: 16 * 1024,
} as const;
