package dev.halflife.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ChainTest {
    private final TestCa root = TestCa.root("Root");
    private final TestCa middle = root.intermediate("Middle");
    private final TestCa issuing = middle.intermediate("Issuing");
    private final Cert leaf = issuing.leaf("leaf");

    @Test
    void ordersBySignatureAndLeavesOutStrangersAndTheRoot() {
        Cert namesake = TestCa.root("Root").certificate();

        Chain chain = Chain.build(
                leaf,
                List.of(
                        namesake,
                        root.certificate(),
                        leaf,
                        middle.certificate(),
                        issuing.certificate(),
                        middle.certificate()),
                List.of());

        assertThat(chain.presented()).containsExactly(leaf, issuing.certificate(), middle.certificate());
        assertThat(chain.top()).isEqualTo(root.certificate());
    }

    @Test
    void withoutARootItEndsInTheHighestCa() {
        Chain chain = Chain.build(leaf, List.of(middle.certificate(), issuing.certificate()), List.of());

        assertThat(chain.rooted()).isFalse();
        assertThat(chain.top()).isEqualTo(middle.certificate());
        assertThat(chain.presented()).endsWith(middle.certificate());
    }

    @Test
    void ofTwoWaysUpItTakesTheTrustedOne() {
        TestCa other = TestCa.root("Other");
        Cert crossSigned = other.certify("Middle", middle.key()).certificate();

        Chain chain = Chain.build(
                leaf,
                List.of(issuing.certificate(), middle.certificate(), root.certificate(), crossSigned),
                List.of(other.certificate()));

        assertThat(chain.authorities()).containsExactly(issuing.certificate(), crossSigned, other.certificate());
    }

    @Test
    void refusesMoreThanTwentyCertificates() {
        List<Cert> many =
                IntStream.range(0, 20).mapToObj(i -> root.leaf("n" + i)).toList();

        assertThatThrownBy(() -> Chain.build(leaf, many, List.of())).hasMessageContaining("limit of 20");
    }
}
