package dev.halflife.pki;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class SubjectNameTest {
    @Test
    void theShortNamesOfOpenSslAreKnownInEitherCase() {
        assertThat(SubjectName.parse("GN=Ada,sn=Test,title=Dr,CN=a").canonical())
                .containsExactly("2.5.4.3=a", "2.5.4.12=Dr", "2.5.4.4=Test", "2.5.4.42=Ada");
    }

    @Test
    void anUnknownAttributeIsNamed() {
        assertThatThrownBy(() -> SubjectName.parse("CN=a,HAT=bowler")).hasMessageContaining("attribute HAT");
    }
}
