package dev.halflife.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class PemTest {
    private static final TestCa ROOT = TestCa.root("Root");

    @Property(seed = "3", tries = 200)
    void readsBlocksHoweverTheyWerePasted(
            @ForAll byte[] first,
            @ForAll byte[] second,
            @ForAll boolean crlf,
            @ForAll @IntRange(max = 8) int indent,
            @ForAll boolean fused) {
        String head = Pem.encode("CERTIFICATE", first);
        String text = ("subject=x\n" + (fused ? head.strip() : head + "# a note\n") + Pem.encode("X509 CRL", second))
                .indent(indent);

        List<Pem.Block> blocks = Pem.parse(crlf ? text.replace("\n", "\r\n") : text.strip());

        assertThat(blocks).extracting(Pem.Block::label).containsExactly("CERTIFICATE", "X509 CRL");
        assertThat(blocks).extracting(Pem.Block::der).containsExactly(first, second);
    }

    @Property(seed = "4", tries = 400)
    void damageGivesOurExceptionOrSomethingElseThanTheOriginal(
            @ForAll @IntRange(max = 10_000) int place, @ForAll @IntRange(min = 1, max = 255) int flip) {
        byte[] der = Pem.parse(ROOT.certificate().pem()).get(0).der();
        der[place % der.length] ^= (byte) flip;
        try {
            assertThat(Cert.of(der)).isNotEqualTo(ROOT.certificate());
        } catch (PkiException e) {
            assertThat(e).hasMessage("a certificate is damaged");
        }
    }

    @Test
    void aBlockThatWasCutOffIsAnError() {
        assertThatThrownBy(() -> Pem.parse("-----BEGIN CERTIFICATE-----\nAAAA")).hasMessageContaining("has no end");
    }
}
