package dev.halflife.pki;

import java.io.IOException;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Date;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A CA in memory, with real keys and signatures. */
public record TestCa(Key key, Cert certificate) {
    public static final KeyType P256 = KeyType.of(KeyType.Family.ECDSA, 256);
    public static final Instant LONG_AGO = Instant.parse("2020-01-01T00:00:00Z");
    public static final Instant FAR_AHEAD = Instant.parse("2040-01-01T00:00:00Z");
    private static final AtomicLong SERIALS = new AtomicLong(1);

    public static TestCa root(String name) {
        return root(name, FAR_AHEAD);
    }

    public static TestCa root(String name, Instant notAfter) {
        Key key = P256.generate();
        return new TestCa(key, make(key, SubjectName.parse("CN=" + name), key, caNamed(name), LONG_AGO, notAfter));
    }

    public TestCa intermediate(String name) {
        return certify(name, P256.generate());
    }

    public TestCa certify(String name, Key subjectKey) {
        return new TestCa(subjectKey, sign(subjectKey, caNamed(name), LONG_AGO, FAR_AHEAD));
    }

    public Cert leaf(String name) {
        return sign(
                P256.generate(),
                new CsrTemplate(SubjectName.parse("CN=" + name), List.of(), Usages.NONE, false, List.of(), false),
                LONG_AGO,
                FAR_AHEAD);
    }

    public Cert sign(Key subjectKey, CsrTemplate content, Instant notBefore, Instant notAfter) {
        return make(key, certificate.subject(), subjectKey, content, notBefore, notAfter);
    }

    private static CsrTemplate caNamed(String name) {
        return new CsrTemplate(SubjectName.parse("CN=" + name), List.of(), Usages.NONE, true, List.of(), false);
    }

    private static Cert make(
            Key signer, SubjectName issuer, Key subjectKey, CsrTemplate content, Instant notBefore, Instant notAfter) {
        try {
            var builder = new X509v3CertificateBuilder(
                    issuer.x500(),
                    BigInteger.valueOf(SERIALS.getAndIncrement()),
                    Date.from(notBefore),
                    Date.from(notAfter),
                    content.subject().x500(),
                    subjectKey.publicKey());
            builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(content.ca()));
            if (!content.names().isEmpty()) {
                builder.addExtension(
                        Extension.subjectAlternativeName,
                        true,
                        new GeneralNames(content.names().stream()
                                .map(AltName::toGeneralName)
                                .toArray(GeneralName[]::new)));
            }
            return Cert.of(builder.build(new JcaContentSignerBuilder("SHA256withECDSA").build(signer.toJca()))
                    .getEncoded());
        } catch (IOException | OperatorCreationException e) {
            throw new IllegalStateException(e);
        }
    }
}
