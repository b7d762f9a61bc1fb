package dev.halflife.pki;

import static java.util.stream.Collectors.joining;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import org.bouncycastle.asn1.x509.Time;
import org.bouncycastle.cert.CertException;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.operator.ContentVerifierProvider;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.util.BigIntegers;
import org.bouncycastle.util.Properties;
import org.jspecify.annotations.Nullable;

/** An X.509 certificate. Everything that can be malformed is parsed up front, so no accessor fails later. */
public final class Cert {
    private static final String LABEL = "CERTIFICATE";
    private static final String UTC = "GMT+00:00";
    private static final DateTimeFormatter WHOLE_SECONDS =
            DateTimeFormatter.ofPattern("uuuuMMddHHmmss'" + UTC + "'", Locale.ROOT);

    static {
        // cert-manager self-signs a Certificate without a subject with an empty issuer. Go accepts that, so it is in
        // use.
        System.setProperty(Properties.X509_ALLOW_EMPTY_ISSUER_CERT, "true");
    }

    private final byte[] der;
    private final X509CertificateHolder holder;
    private final Instant notBefore;
    private final Instant notAfter;
    private final List<AltName> names;
    private final Usages usages;
    private final boolean ca;
    private final int maxPathLength;
    private final Set<String> permittedDnsDomains;

    /** This field and the next two cache signature checks, which cost more than anything else in this class. */
    private volatile @Nullable Boolean root;

    private volatile @Nullable Cert lastSigner;
    private volatile @Nullable ContentVerifierProvider verifier;

    private volatile @Nullable String fingerprint;

    private Cert(byte[] der) throws IOException {
        this.der = der;
        holder = new X509CertificateHolder(der);
        notBefore = instant(holder.toASN1Structure().getStartDate());
        notAfter = instant(holder.toASN1Structure().getEndDate());
        names = AltName.in(holder.getExtensions());
        usages = Usages.in(holder.getExtensions());
        BasicConstraints constraints = BasicConstraints.fromExtensions(holder.getExtensions());
        ca = constraints != null && constraints.isCA();
        maxPathLength = constraints == null || constraints.getPathLenConstraint() == null
                ? -1
                : constraints.getPathLenConstraint().intValue();
        permittedDnsDomains = NameConstraintSubtree.permittedDnsDomains(holder.getExtensions());
    }

    public static Cert of(byte[] der) {
        return CaCertificateCache.find(der).orElseGet(() -> read(der.clone()));
    }

    private static Cert read(byte[] der) {
        try {
            return CaCertificateCache.remember(der, new Cert(der));
        } catch (IOException | RuntimeException e) {
            throw new PkiException("a certificate is damaged");
        }
    }

    /**
     * Parses the common date format directly. Bouncy Castle creates a SimpleDateFormat for each date, which takes
     * longer than parsing the rest of the certificate.
     */
    private static Instant instant(Time time) {
        String text = time.getTime();
        return text.length() == 23 && text.endsWith(UTC)
                ? LocalDateTime.parse(text, WHOLE_SECONDS).toInstant(ZoneOffset.UTC)
                : time.getDate().toInstant();
    }

    /** Returns every certificate in {@code pem}, in order and without duplicates. */
    public static List<Cert> parseAll(String pem) {
        return Pem.parse(pem).stream()
                .filter(block -> block.label().equals(LABEL))
                .map(block -> of(block.der()))
                .distinct()
                .toList();
    }

    public static Cert parse(String pem) {
        return parseAll(pem).stream().findFirst().orElseThrow(() -> new PkiException("there is no certificate in it"));
    }

    public static String pem(Collection<Cert> certificates) {
        return certificates.stream().map(Cert::pem).collect(joining());
    }

    public String pem() {
        return Pem.encode(LABEL, der);
    }

    public String fingerprint() {
        String known = fingerprint;
        if (known == null) {
            known = Digests.sha256(der);
            fingerprint = known;
        }
        return known;
    }

    public BigInteger serial() {
        return holder.getSerialNumber();
    }

    /** Returns the serial number in Vault's format: hex pairs joined by colons. */
    public String serialText() {
        return HexFormat.ofDelimiter(":").formatHex(BigIntegers.asUnsignedByteArray(serial()));
    }

    public SubjectName subject() {
        return new SubjectName(holder.getSubject());
    }

    public SubjectName issuer() {
        return new SubjectName(holder.getIssuer());
    }

    public Instant notBefore() {
        return notBefore;
    }

    public Instant notAfter() {
        return notAfter;
    }

    public boolean expiredAt(Instant now) {
        return !now.isBefore(notAfter);
    }

    public List<AltName> names() {
        return names;
    }

    public Usages usages() {
        return usages;
    }

    public boolean isCa() {
        return ca;
    }

    /** Returns -1 if there is no limit. */
    public int maxPathLength() {
        return maxPathLength;
    }

    public Set<String> permittedDnsDomains() {
        return permittedDnsDomains;
    }

    /** Returns empty if the key is not RSA, Ed25519, or ECDSA on a supported curve. */
    public Optional<KeyType> keyType() {
        try {
            return Optional.of(PublicKeys.type(publicKey()));
        } catch (PkiException e) {
            return Optional.empty();
        }
    }

    public boolean hasNameConstraints() {
        return holder.getExtension(Extension.nameConstraints) != null;
    }

    public boolean isRoot() {
        Boolean known = root;
        if (known == null) {
            known = signedBy(this);
            root = known;
        }
        return known;
    }

    /**
     * Returns whether {@code authority} signed this certificate. Verifies the signature as well as the issuer name,
     * because a CA and its replacement after a rotation can have the same name.
     */
    public boolean signedBy(Cert authority) {
        if (authority.equals(lastSigner)) {
            return true;
        }
        try {
            boolean signed = authority.ca
                    && issuer().equals(authority.subject())
                    && holder.isSignatureValid(authority.verifier());
            if (signed) {
                lastSigner = authority;
            }
            return signed;
        } catch (CertException | GeneralSecurityException | OperatorCreationException | RuntimeException e) {
            return false;
        }
    }

    private ContentVerifierProvider verifier() throws GeneralSecurityException, OperatorCreationException {
        ContentVerifierProvider known = verifier;
        if (known == null) {
            known = PublicKeys.verifier(publicKey());
            verifier = known;
        }
        return known;
    }

    public X509Certificate toJca() {
        try {
            return (X509Certificate)
                    CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(der));
        } catch (CertificateException e) {
            throw new PkiException("this JVM cannot read the certificate of " + subject());
        }
    }

    public X509CertificateHolder holder() {
        return holder;
    }

    SubjectPublicKeyInfo publicKey() {
        return holder.getSubjectPublicKeyInfo();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Cert that && Arrays.equals(der, that.der);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(der);
    }

    @Override
    public String toString() {
        return subject().toString();
    }
}
