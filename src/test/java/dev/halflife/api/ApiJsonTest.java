package dev.halflife.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.api.model.WatchEvent;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ApiJsonTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            spec: {privateKey: {size: 1099511627776}} | spec.privateKey.size
            spec: {privateKey: {algorithm: DSA}}      | spec.privateKey.algorithm
            spec: {dnsNames: {a: b}}                  | spec.dnsNames
            status: {}                                | spec is missing
            """)
    void anUnreadableSpecFailsOnlyWhenItIsUsed(String body, String blamed) {
        Certificate certificate = Manifests.resource(Certificate.class, "web", body);

        assertThat(certificate.name()).isEqualTo("web");
        assertThatThrownBy(certificate::spec)
                .isInstanceOf(ProblemException.class)
                .hasMessageContaining(blamed);
    }

    @Test
    void anUnreadableStatusIsDroppedAndTheSpecStays() {
        Certificate certificate =
                Manifests.resource(Certificate.class, "web", "spec: {secretName: s}, status: {notAfter: soon}");

        assertThat(certificate.status()).isEmpty();
        assertThat(certificate.spec().secretName()).isEqualTo("s");
    }

    @Test
    void theErrorOfAWatchIsAStatus() {
        WatchEvent event = ApiJson.serialization().unmarshal("""
                {"type": "ERROR", "object": {"kind": "Status", "apiVersion": "v1", "metadata": {}, "code": 410}}
                """, WatchEvent.class);

        assertThat(event.getObject()).isInstanceOf(Status.class);
    }

    @Test
    void absentAndNullListsAreEmpty() {
        CertificateSpec spec = Manifests.parse(CertificateSpec.class, "{uris: null, dnsNames: [a, null], newField: 1}");

        assertThat(spec.uris()).isEmpty();
        assertThat(spec.usages()).isEmpty();
        assertThat(spec.dnsNames()).containsExactly("a");
    }
}
