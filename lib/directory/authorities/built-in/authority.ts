import type { Context } from '../../../aws/runtime/context.ts';
import { epochSeconds } from '../../../basics/encoding.ts';
import { buildCertificate } from '../../../formats/certificates/building/build.ts';
import { type Authority, refusedBy } from '../authority.ts';
import { addRevocation, crlWarning, outdateCrl } from './crl.ts';
import { addressesOf, issuerOf, openBuiltInCa } from './set-up.ts';

/** It needs no CSR: the public key that it certifies was read from KMS. */
export function builtInAuthority(context: Context): Authority {
  return {
    async issue({ subject, publicKey, validity, policy }) {
      const ca = await openBuiltInCa(context);
      const notAfter = new Date(Math.min(epochSeconds() + validity, ca.root.notAfter) * 1000);
      const addresses = addressesOf(context.settings);
      const [certificate] = await Promise.all([
        buildCertificate(
          { subject, publicKey, role: 'signer', notAfter, policy, addresses },
          issuerOf(context, ca.root),
        ),
        outdateCrl(context, ca),
      ]);
      return { file: Buffer.concat([certificate, ...ca.root.certificates]) };
    },
    collect: () => Promise.reject(refusedBy('The built-in CA', 'it issues at once, and gives no tickets')),
    async revoke({ serialNumber }, reason) {
      const ca = await openBuiltInCa(context);
      await addRevocation(context, ca, serialNumber, reason);
      const warning = crlWarning(ca);
      if (warning) context.warnings.add(warning);
    },
  };
}
