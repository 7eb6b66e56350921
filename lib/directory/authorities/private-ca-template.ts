/**
 * The one template that IAM lets us issue with. It fixes `CA:FALSE`, so no call can make a subordinate CA, and it
 * takes the key usages from the call.
 */
export function privateCaTemplateArn(partition: string): string {
  return `arn:${partition}:acm-pca:::template/BlankEndEntityCertificate_APIPassthrough/V1`;
}
