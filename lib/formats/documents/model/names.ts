export const levels = ['B-B', 'B-T', 'B-LT', 'B-LTA'] as const;
export type Level = (typeof levels)[number];
export type Format = 'PAdES' | 'CAdES' | 'XAdES' | 'JAdES';
export type Envelope = 'Certification' | 'Revision' | 'Attached' | 'Detached' | 'Parallel' | 'Enveloped' | 'Enveloping';
export type XmlProfileName = 'ubl' | 'facturae' | 'fatturapa' | 'plain';
