package dev.halflife.pki;

import java.io.IOException;
import java.util.Arrays;
import java.util.Enumeration;
import java.util.stream.LongStream;
import org.bouncycastle.asn1.ASN1InputStream;
import org.bouncycastle.asn1.x509.CertificateList;
import org.bouncycastle.asn1.x509.TBSCertList;
import org.jspecify.annotations.Nullable;

/**
 * The serials on some CRLs. Only 64 bits of each are kept, so a million take 8 MiB. Vault's serials are random, and a
 * chance match would cost one early renewal.
 */
public final class RevokedSerials {
    public static final RevokedSerials NONE = new RevokedSerials(new long[0]);

    private final long[] sorted;

    private RevokedSerials(long[] sorted) {
        this.sorted = sorted;
    }

    /** No bytes are a CRL that has not been built yet. */
    public static RevokedSerials parse(byte[] der) {
        if (der.length == 0) {
            return NONE;
        }
        try (var lazily = new ASN1InputStream(der, true)) {
            LongStream.Builder serials = LongStream.builder();
            Enumeration<?> entries =
                    CertificateList.getInstance(lazily.readObject()).getRevokedCertificateEnumeration();
            entries.asIterator()
                    .forEachRemaining(entry -> serials.add(((TBSCertList.CRLEntry) entry)
                            .getUserCertificate()
                            .getValue()
                            .longValue()));
            return new RevokedSerials(serials.build().sorted().toArray());
        } catch (IOException | RuntimeException e) {
            throw new PkiException("the CRL is damaged");
        }
    }

    public RevokedSerials and(RevokedSerials other) {
        return new RevokedSerials(LongStream.concat(Arrays.stream(sorted), Arrays.stream(other.sorted))
                .sorted()
                .distinct()
                .toArray());
    }

    public boolean contains(Cert certificate) {
        return Arrays.binarySearch(sorted, certificate.serial().longValue()) >= 0;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RevokedSerials that && Arrays.equals(sorted, that.sorted);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(sorted);
    }
}
