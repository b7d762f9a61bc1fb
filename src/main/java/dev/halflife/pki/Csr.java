package dev.halflife.pki;

import java.io.IOException;
import java.util.Set;
import org.bouncycastle.pkcs.PKCS10CertificationRequest;

/** A certificate request that somebody else made. */
public final class Csr {
    private static final Set<String> LABELS = Set.of("CERTIFICATE REQUEST", "NEW CERTIFICATE REQUEST");

    private final PKCS10CertificationRequest request;

    private Csr(PKCS10CertificationRequest request) {
        this.request = request;
    }

    public static Csr parse(String pem) {
        byte[] der = Pem.parse(pem).stream()
                .filter(block -> LABELS.contains(block.label()))
                .findFirst()
                .orElseThrow(() -> new PkiException("there is no certificate request in it"))
                .der();
        try {
            return new Csr(new PKCS10CertificationRequest(der));
        } catch (IOException | RuntimeException e) {
            throw new PkiException("the request is damaged");
        }
    }

    public SubjectName subject() {
        return new SubjectName(request.getSubject());
    }

    public boolean matches(Cert certificate) {
        return certificate
                .publicKey()
                .getPublicKeyData()
                .equals(request.getSubjectPublicKeyInfo().getPublicKeyData());
    }

    public String pem() {
        return Pem.encode("CERTIFICATE REQUEST", Der.of(request.toASN1Structure()));
    }
}
