package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.assertUsable;
import static org.assertj.core.api.Assertions.assertThat;

import dev.halflife.testbed.Helm;
import dev.halflife.testbed.Markdown;
import dev.halflife.testbed.Operator;
import dev.halflife.testbed.Pki;
import dev.halflife.testbed.Sh;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.TlsSecret;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadmeIT {
    /**
     * Runs the README's commands, with a chart from a registry on loopback. The test stands in for the kubelet, and
     * replaces {@code /tmp} with a private folder. {@link ReleaseIT} covers the build from source.
     */
    @Test
    void theInstallSectionEndsInAReadyCertificate(@TempDir Path home) throws IOException {
        List<String> blocks = Markdown.commandsUnder(Path.of("README.md"), "Install");
        assertThat(blocks).hasSize(3).last().asString().contains("hack/release");
        try (Testbed testbed = Testbed.start("ReadmeIT")) {
            var sh = new Sh(testbed.cluster(), testbed.vault(), home);
            String image = testbed.startRegistry() + "/halflife";
            Helm helm = testbed.cluster().helm();
            helm.run("package", "charts/halflife", "--version=1.2.3", "--destination=" + home);
            helm.run("push", "--plain-http", home + "/halflife-1.2.3.tgz", "oci://" + image + "/charts");
            String prelude = """
                    set -e
                    IMAGE=%s PATH=$PWD/hack:$PATH
                    helm() { command helm "$@" --plain-http; }
                    """.formatted(image);
            Pki.root(testbed.vault(), "pki");
            sh.run("set -e; $VAULT_CLI auth disable kubernetes; $VAULT_CLI delete pki/roles/web");

            sh.run(prelude + blocks.get(0));
            testbed.awaitKinds();
            testbed.startControllerManager();
            testbed.startPodOf(testbed.cluster().object("Deployment", Operator.NAMESPACE, "halflife"), "operator");
            String output = sh.run(prelude + blocks.get(1).replace("/tmp/", home + "/"));

            assertThat(output).contains("condition met");
            assertUsable(new TlsSecret(
                    testbed.cluster().object("Secret", "shop", "web-tls").get()));
        }
    }
}
