export type FaultName =
  | 'DisabledException'
  | 'InvalidKeyUsageException'
  | 'InvalidMarkerException'
  | 'KMSInternalException'
  | 'KMSInvalidStateException'
  | 'NotFoundException'
  | 'SerializationException'
  | 'TagException'
  | 'UnknownOperationException'
  | 'UnsupportedOperationException'
  | 'ValidationException';

/** An error answer of the KMS protocol. It crosses the wire, and the SDK throws it under the same name. */
export class KmsFault extends Error {
  override readonly name: FaultName;

  constructor(name: FaultName, message: string) {
    super(message);
    this.name = name;
  }

  get status(): number {
    return this.name === 'KMSInternalException' ? 500 : 400;
  }
}
