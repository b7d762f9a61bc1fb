package dev.halflife.pki;

import java.math.BigInteger;
import org.bouncycastle.asn1.ASN1OctetString;
import org.bouncycastle.util.IPAddress;

/** Addresses that share their first bits. Nothing here ever looks a name up. */
public record IpRange(BigInteger prefix, int bytes, int hostBits) {

    public static IpRange parse(String cidr) {
        String[] parts = cidr.split("/", -1);
        byte[] address = octets(parts[0]);
        int bits = address.length * 8;
        if (parts.length > 2
                || (parts.length == 2 && (!parts[1].matches("[0-9]{1,3}") || Integer.parseInt(parts[1]) > bits))) {
            throw new PkiException("\"" + cidr + "\" is not a CIDR range");
        }
        int hostBits = parts.length == 1 ? 0 : bits - Integer.parseInt(parts[1]);
        return new IpRange(new BigInteger(1, address).shiftRight(hostBits), address.length, hostBits);
    }

    public static boolean isAddress(String text) {
        return IPAddress.isValid(text);
    }

    public boolean contains(String address) {
        byte[] octets = octets(address);
        return octets.length == bytes
                && new BigInteger(1, octets).shiftRight(hostBits).equals(prefix);
    }

    private static byte[] octets(String address) {
        return ASN1OctetString.getInstance(AltName.ip(address).toGeneralName().getName())
                .getOctets();
    }
}
