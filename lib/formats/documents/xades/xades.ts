import { sha256 } from '../../../basics/encoding.ts';
import { bytesSource } from '../../pdf/reading/source.ts';
import { digestOf } from '../model/content.ts';
import type { Draft, Evidence, Job } from '../model/draft.ts';
import { plainSignature } from '../model/signer.ts';
import { withProfileDefaults, xmlProfiles } from '../model/xml-profiles.ts';
import { canonical } from '../xml/canonical.ts';
import { attributeOf, localName, type XmlElement } from '../xml/tree.ts';
import {
  canonicalizationMethod,
  digestElements,
  ds,
  EXCLUSIVE_C14N,
  SIGNED_PROPERTIES,
  signatureMethod,
  xades,
  xades141,
} from './names.ts';
import { type Packaging, packagingOf } from './packaging.ts';
import { signedProperties, timestampContent, unsignedProperties } from './properties.ts';

export function draftXades(job: Job): Draft {
  const id = idOf(job);
  const packaging = packagingOf(job, id);
  const { xmlProfile = 'plain' } = packaging;
  const { hasOlderXades, hasOlderArchiveStamp, signsKeyInfo } = xmlProfiles[xmlProfile];
  const stated = withProfileDefaults(xmlProfile, {
    ...job.properties,
    mimeType: job.properties.mimeType ?? packaging.mimeType,
  });
  const properties = signedProperties({ ...job, properties: stated }, id, hasOlderXades);
  const certificates = job.signer.chain.map((certificate) => ds('X509Certificate', {}, certificate.toString('base64')));
  const keyInfo = ds('KeyInfo', { Id: signsKeyInfo && `${id}-key` }, ds('X509Data', {}, ...certificates));
  const signedParts = signsKeyInfo ? [properties, keyInfo] : [properties];
  const signedInfo = signedInfoOf(job, id, packaging, signedParts);
  const signatureValue = (signature: Buffer) =>
    ds('SignatureValue', {}, plainSignature(job.signer, signature).toString('base64'));

  function write({ signature }: Evidence, unsigned: XmlElement[]) {
    const qualifying = xades(
      'QualifyingProperties',
      { Target: `#${id}` },
      properties,
      unsigned.length > 0
        ? xades('UnsignedProperties', {}, xades('UnsignedSignatureProperties', {}, ...unsigned))
        : undefined,
    );
    const parts = [signedInfo, signatureValue(signature), keyInfo, ds('Object', {}, qualifying), packaging.object];
    return bytesSource(packaging.place(ds('Signature', { Id: id }, ...parts)));
  }

  /** ETSI EN 319 132-1, section 5.5.2: what each reference yields, then the signature's parts in their order. */
  function archive(evidence: Evidence) {
    const unsigned = unsignedProperties(job, evidence);
    const element = hasOlderArchiveStamp ? xades : xades141;
    const covered = [
      ...signedParts,
      signedInfo,
      signatureValue(evidence.signature),
      keyInfo,
      ...unsigned,
      packaging.object ?? '',
    ];
    return {
      digest: packaging.content.digestWith(covered.map((part) => canonical(part)).join('')),
      embed: (token: Buffer) =>
        write(evidence, [...unsigned, element('ArchiveTimeStamp', {}, ...timestampContent(token))]),
    };
  }

  return {
    detached: job.envelope === 'Detached',
    signedBytes: Buffer.from(canonical(signedInfo)),
    contentDigest: packaging.content.digest,
    xmlProfile: packaging.xmlProfile,
    stampedBytes: (signature) => Buffer.from(canonical(signatureValue(signature))),
    write: (evidence) => write(evidence, unsignedProperties(job, evidence)),
    archive,
  };
}

/** Not random, so that another process can make the same draft again. A document grows with each signature in it. */
function idOf({ signer, time, subject }: Job): string {
  const facts = [signer.certificate.der.toString('base64'), time.getTime(), subject.source?.length];
  return `signature-${sha256(facts.join()).toString('hex', 0, 8)}`;
}

function signedInfoOf({ algorithm }: Job, id: string, packaging: Packaging, parts: XmlElement[]): XmlElement {
  const { hash } = algorithm;
  function reference(attributes: Record<string, string | undefined>, transforms: string[], digest: Buffer) {
    const steps = transforms.map((uri) => ds('Transform', { Algorithm: uri }));
    return ds(
      'Reference',
      attributes,
      steps.length > 0 ? ds('Transforms', {}, ...steps) : undefined,
      ...digestElements(hash.name, digest),
    );
  }
  return ds(
    'SignedInfo',
    {},
    canonicalizationMethod(),
    ds('SignatureMethod', { Algorithm: signatureMethod(algorithm) }),
    reference({ Id: `${id}-reference`, URI: packaging.uri }, packaging.transforms, packaging.content.digest),
    ...parts.map((part) => {
      const Type = localName(part) === 'SignedProperties' ? SIGNED_PROPERTIES : undefined;
      return reference({ Type, URI: `#${attributeOf(part, 'Id')}` }, [EXCLUSIVE_C14N], digestOf(hash, canonical(part)));
    }),
  );
}
