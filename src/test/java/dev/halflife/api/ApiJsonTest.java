package dev.halflife.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.type.TypeReference;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.api.model.WatchEvent;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.List;
import java.util.Map;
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

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        {"secretName":"s"}            | true
        {"privateKey":{"size":"big"}} | false
        """)
    void anEventArrivesWhetherOrNotItsSpecIsReadable(String spec, boolean readable) {
        String json = """
        {"type":"MODIFIED","object":{"apiVersion":"halflife.dev/v1","kind":"Certificate",\
        "metadata":{"name":"web"},"spec":%s,"status":{"revision":3}}}""".formatted(spec);
        KubernetesSerialization serialization =
                ApiJson.serialization(resource -> resource.getMetadata().setUid("seen"));

        WatchEvent event = serialization.unmarshal(json, WatchEvent.class);

        assertThat(event.getType()).isEqualTo("MODIFIED");
        assertThat(event.getObject() instanceof Certificate)
                .as("parsed in one pass")
                .isEqualTo(readable);
        // fabric8 converts any other object in the same way.
        Certificate certificate = event.getObject() instanceof Certificate parsed
                ? parsed
                : serialization.convertValue(event.getObject(), Certificate.class);
        assertThat(certificate.uid()).isEqualTo("seen");
        assertThat(certificate.readableSpec().isPresent()).isEqualTo(readable);
        assertThat(certificate.status().orElseThrow().revision()).isEqualTo(3);
    }

    @Test
    void oneUnreadableItemDoesNotSpoilAList() {
        String json = """
        {"items":[{"metadata":{"name":"bad"},"spec":{"dnsNames":{}}},{"metadata":{"name":"good"},"spec":{}}]}""";

        Map<String, List<Certificate>> list = ApiJson.serialization().unmarshal(json, new TypeReference<>() {});

        assertThat(list.get("items"))
                .extracting(item -> item.readableSpec().isPresent())
                .containsExactly(false, true);
    }
}
