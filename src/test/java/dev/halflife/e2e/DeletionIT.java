package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.assertSignedStaysAt;
import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Operator;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.TlsSecret;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Nothing of ours holds up a deletion. These need the garbage collector and the namespace controller. */
@OwnWorld
class DeletionIT {
    private final Testbed testbed;
    private final Tenant tenant;

    DeletionIT(Testbed testbed, Tenant tenant) {
        this.testbed = testbed;
        this.tenant = tenant;
    }

    @BeforeAll
    static void startControllers(Testbed testbed) {
        testbed.startControllerManager();
    }

    @Test
    void namespaceGoesWhileVaultIsSealed() {
        tenant.issue("web", "dnsNames: [web.example.test]");

        testbed.vault().seal();
        try {
            assertNamespaceCanBeDeleted();
        } finally {
            testbed.vault().unseal();
        }
    }

    @Test
    void namespaceGoesWhileTheOperatorIsStopped(Operator operator) {
        tenant.issue("web", "dnsNames: [web.example.test]");

        operator.stop();

        assertNamespaceCanBeDeleted();
    }

    @Test
    void secretOutlivesACertificateDeletedInTheForeground() {
        TlsSecret before = tenant.issue("web", "dnsNames: [web.example.test]");
        assertThat(tenant.object("Certificate", "web").get().at("/metadata/finalizers"))
                .isEmpty();

        tenant.cluster()
                .kubectl()
                .run("delete", "certificate/web", "--namespace", tenant.name(), "--cascade=foreground", "--wait=false");

        tenant.object("Certificate", "web").awaitGone();
        assertSignedStaysAt(1, tenant.pki());
        assertThat(tenant.secret("web").resourceVersion()).isEqualTo(before.resourceVersion());
    }

    @Test
    void nothingIsRecreatedForACertificateBeingDeleted() {
        tenant.issue("web", "dnsNames: [web.example.test]");
        KubeObject certificate = tenant.object("Certificate", "web");
        certificate.patch("metadata: {finalizers: [example.test/slow]}").delete();

        // The operator hears of the two deletions over separate watches; a later Certificate shows it has had the
        // first.
        tenant.issue("later", "dnsNames: [later.example.test]");
        tenant.object("Secret", "web").delete();

        assertSignedStaysAt(2, tenant.pki());
        assertThat(tenant.object("Secret", "web").exists()).isFalse();
    }

    private void assertNamespaceCanBeDeleted() {
        KubeObject namespace = tenant.cluster().object("Namespace", "", tenant.name());
        namespace.delete();
        namespace.awaitGone();
        assertThat(tenant.object("Certificate", "web").exists()).isFalse();
        assertThat(tenant.object("Secret", "web").exists()).isFalse();
    }
}
