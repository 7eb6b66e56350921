import { CfnOutput } from 'aws-cdk-lib';
import { EndpointType, type RestApi, SecurityPolicy } from 'aws-cdk-lib/aws-apigateway';
import { Certificate } from 'aws-cdk-lib/aws-certificatemanager';
import { CfnRecordSet } from 'aws-cdk-lib/aws-route53';
import type { DomainProps } from '../props/props.ts';

export function attachDomain(api: RestApi, { name, certificateArn, hostedZoneId }: DomainProps): void {
  const { domainNameAliasDomainName: dnsName, domainNameAliasHostedZoneId: targetZone } = api.addDomainName('Domain', {
    domainName: name,
    certificate: Certificate.fromCertificateArn(api, 'Certificate', certificateArn),
    endpointType: EndpointType.REGIONAL,
    securityPolicy: SecurityPolicy.TLS_1_2,
  });
  if (hostedZoneId) {
    new CfnRecordSet(api, 'Alias', {
      hostedZoneId,
      name,
      type: 'A',
      aliasTarget: { dnsName, hostedZoneId: targetZone },
    });
  } else {
    new CfnOutput(api, 'DomainTarget', { description: `Point ${name} at this name`, value: dnsName });
  }
}
