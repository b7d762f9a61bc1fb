package dev.halflife.pki;

import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralSubtree;
import org.bouncycastle.util.IPAddress;

/** One entry of a name constraint: a domain, an address range, or the domain of emails or URIs. */
public record Subtree(boolean permitted, AltName.Type type, String base) {
    public Subtree {
        if (type == AltName.Type.IP ? !IPAddress.isValidWithNetMask(base) : !base.matches("[!-~]+")) {
            throw new PkiException(
                    "\"" + base + "\" is not " + (type == AltName.Type.IP ? "a CIDR range" : "a domain"));
        }
    }

    GeneralSubtree toGeneralSubtree() {
        GeneralName name = new AltName(type, base).toGeneralName();
        return new GeneralSubtree(name);
    }
}
