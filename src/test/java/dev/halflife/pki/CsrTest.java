package dev.halflife.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class CsrTest {
    private static final Key KEY = TestCa.P256.generate();
    private static final CsrTemplate CONTENT = new CsrTemplate(
            SubjectName.parse("CN=web"),
            List.of(AltName.dns("web.test"), AltName.ip("::1")),
            Usages.of(128),
            false,
            List.of(),
            false);
    private static final String PEM = CONTENT.sign(KEY, "SHA256withECDSA");

    @Test
    void saysWhatWasAskedFor() {
        assertThat(Csr.parse(PEM).verifiedContent()).isEqualTo(CONTENT);
        assertThat(Csr.parse(PEM).otherExtensions()).isEmpty();
    }

    @Property(seed = "11", tries = 300)
    void noChangedByteChangesWhatItAsksFor(
            @ForAll @IntRange(max = 10_000) int place, @ForAll @IntRange(min = 1, max = 255) int flip) {
        byte[] der = Pem.parse(PEM).get(0).der();
        der[place % der.length] ^= (byte) flip;
        try {
            assertThat(Csr.parse(Pem.encode("CERTIFICATE REQUEST", der)).verifiedContent())
                    .isEqualTo(CONTENT);
        } catch (PkiException refused) {
            assertThat(refused).hasMessageMatching(".*(damaged|signature|key is not).*");
        }
    }

    @Test
    void aCommaInANameIsRefused() {
        assertThatThrownBy(new AltName(AltName.Type.DNS, "a.shop.test,b.bank.test")::requireWellFormed)
                .isInstanceOf(PkiException.class);
    }
}
