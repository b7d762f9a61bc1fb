package dev.halflife.e2e;

import static java.nio.file.attribute.PosixFilePermission.OTHERS_EXECUTE;
import static java.nio.file.attribute.PosixFilePermission.OTHERS_READ;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.MissingNode;
import dev.halflife.pki.Digests;
import dev.halflife.testbed.Command;
import dev.halflife.testbed.Helm;
import dev.halflife.testbed.Image;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Operator;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.Tools;
import dev.halflife.testbed.Yaml;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A release goes through a real registry into a cluster. Its image has an empty base, and this machine's architecture. */
class ReleaseIT {
    private static final String VERSION = "9.8.7-rc.1";
    private static final String CHART = "halflife-" + VERSION + ".tgz";
    private static final String CLI = "kubectl-halflife-" + VERSION + ".tar.gz";

    @TempDir
    Path home;

    @Test
    void aReleaseIsReproducibleAndInstallsFromARegistry() throws IOException {
        try (Testbed testbed = Testbed.start("ReleaseIT")) {
            String registry = testbed.startRegistry();
            Path release = release("first", registry);
            assertThat(release("second", registry).resolve("SHA256SUMS"))
                    .hasSameTextualContentAs(release.resolve("SHA256SUMS"));
            run(release, Map.of(), "sha256sum", "--check", "SHA256SUMS");
            assertThat(release.resolve("halflife-" + VERSION + ".cdx.json"))
                    .content()
                    .contains("CycloneDX", "bcpkix", "pkg:conda/openjdk@25")
                    .doesNotContain("assertj");

            Helm helm = testbed.cluster().helm();
            run(
                    home,
                    Map.of(),
                    Tools.path("crane"),
                    "push",
                    release.resolve("image").toString(),
                    registry + "/halflife:" + VERSION);
            helm.run("push", "--plain-http", release.resolve(CHART).toString(), "oci://" + registry + "/charts");
            helm.run(
                    "install",
                    "halflife",
                    "oci://" + registry + "/charts/halflife",
                    "--version=" + VERSION,
                    "--plain-http",
                    "--namespace=" + Operator.NAMESPACE,
                    "--set=log.format=json",
                    "--create-namespace");
            testbed.awaitKinds();
            KubeObject deployment = testbed.cluster().object("Deployment", Operator.NAMESPACE, "halflife");
            String reference = deployment
                    .get()
                    .at("/spec/template/spec/containers/0/image")
                    .asText();
            assertThat(reference).startsWith(registry + "/halflife@sha256:");
            assertThat(release.resolve("install.yaml")).content().contains(reference);
            Image image = Image.pull(reference, Files.createDirectory(home.resolve("root")));
            assertAnyUserCanRead(image);
            assertTheRuntimeHasTheModulesOfTheJar(image);
            Operator operator = testbed.startPodOf(deployment, "operator", image);

            Tenant tenant = testbed.tenant("shop");
            tenant.opaqueSecret("keystore", "password", "kestrel-orchard-41");
            Checks.awaitSuccessor(tenant, tenant.issue("web", """
                    dnsNames: [web.example.test]
                    duration: 20s
                    keystores:
                      pkcs12: {create: true, passwordSecretRef: {name: keystore, key: password}}
                      jks: {create: true, passwordSecretRef: {name: keystore, key: password}}
                    """));
            assertThat(tenant.object("Secret", "web").get().path("data").fieldNames())
                    .toIterable()
                    .contains("keystore.p12", "keystore.jks");
            assertConfined(operator);
            assertThat(procFile(operator, "maps")).content().contains("/app/halflife.aot");
            assertLogsOnlyJson(operator);
            assertThat(operator.log()).contains("Cryptography: AmazonCorrettoCryptoProvider");
            jvmOf(operator).destroy();
            assertThat(operator.awaitExit()).isZero();

            // With another alignment, the objects in the AOT cache do not fit.
            helm.run(
                    "upgrade",
                    "halflife",
                    release.resolve(CHART).toString(),
                    "--namespace=" + Operator.NAMESPACE,
                    "--reuse-values",
                    "--set-json=extraEnv=[{\"name\": \"JAVA_TOOL_OPTIONS\", \"value\": \"-XX:ObjectAlignmentInBytes=16\"}]");
            Operator uncached = testbed.startPodOf(deployment, "uncached", image);
            assertThat(procFile(uncached, "maps")).content().doesNotContain("halflife.aot");
            assertLogsOnlyJson(uncached);

            assertTheCommandLineWorks(release, testbed, image);
            testbed.cluster()
                    .kubectl()
                    .run(
                            "apply",
                            "--server-side",
                            "--force-conflicts",
                            "--filename=" + release.resolve("install.yaml"));
        }
    }

    @Test
    void aKustomizationThatNamesTheRepositoryInstalls() throws IOException {
        Files.writeString(
                home.resolve("kustomization.yaml"),
                "resources: ['file://%s//deploy']".formatted(Path.of("").toAbsolutePath()));
        try (Testbed testbed = Testbed.start("ReleaseIT-kustomize")) {
            testbed.cluster().kubectl().run("apply", "--server-side", "--kustomize=" + home);
            testbed.awaitKinds();
            assertThat(testbed.cluster()
                            .object("Deployment", Operator.NAMESPACE, "halflife")
                            .exists())
                    .isTrue();
        }
    }

    /** The test's user owns the unpacked files. In a pod, root does. */
    private static void assertAnyUserCanRead(Image image) throws IOException {
        try (Stream<Path> files = Files.walk(image.root().resolve("app"))) {
            assertThat(files)
                    .allSatisfy(file ->
                            assertThat(Files.getPosixFilePermissions(file)).contains(OTHERS_READ));
        }
        assertThat(Files.getPosixFilePermissions(image.root().resolve("app/runtime/bin/java")))
                .contains(OTHERS_EXECUTE);
    }

    private void assertTheRuntimeHasTheModulesOfTheJar(Image image) {
        Path app = image.root().resolve("app");
        String jdeps = Path.of(System.getProperty("java.home"), "bin", "jdeps").toString();
        List<String> needed = run(app, Map.of(), jdeps, "--ignore-missing-deps", "--list-deps", "halflife.jar")
                .lines()
                .map(line -> line.strip().replaceAll("/.*", ""))
                .filter(module -> module.matches("(java|jdk)\\.\\S+"))
                // Only for JavaBeans, which Jackson does without, and for SnakeYAML's binding, which is not used.
                .filter(module -> !module.equals("java.desktop"))
                .toList();
        assertThat(run(app, Map.of(), app + "/runtime/bin/java", "--list-modules")
                        .lines()
                        .map(line -> line.replaceAll("@.*", "")))
                .containsAll(needed);
    }

    private static void assertConfined(Operator operator) {
        assertThat(procFile(operator, "uid_map")).content().matches("\\s*65532\\s+\\d+\\s+1\\s*");
        assertThat(procFile(operator, "status")).content().containsPattern("CapEff:\\s+0+\n");
        assertThat(Stream.of("root", "root/app", "root/tmp").map(folder -> procFile(operator, folder)))
                .noneMatch(Files::isWritable);
    }

    private static void assertLogsOnlyJson(Operator operator) {
        assertThat(operator.log().lines().filter(line -> !line.startsWith("Picked up JAVA_TOOL_OPTIONS")))
                .isNotEmpty()
                .allMatch(line -> line.startsWith("{"));
    }

    private static ProcessHandle jvmOf(Operator operator) {
        return ProcessHandle.of(operator.pid())
                .orElseThrow()
                .children()
                .findFirst()
                .orElseThrow();
    }

    private static Path procFile(Operator operator, String name) {
        return Path.of("/proc", Long.toString(jvmOf(operator).pid()), name);
    }

    private void assertTheCommandLineWorks(Path release, Testbed testbed, Image image) throws IOException {
        Path folder = Files.createDirectory(home.resolve("cli"));
        run(folder, Map.of(), "tar", "-xf", release.resolve(CLI).toString());
        String sum = Digests.sha256(Files.readAllBytes(release.resolve(CLI)));
        assertThat(Yaml.parse(Files.readString(release.resolve("krew.yaml")))
                        .at("/spec/platforms/0/sha256")
                        .asText())
                .isEqualTo(sum);
        Files.writeString(folder.resolve("theirs.yaml"), """
                apiVersion: cert-manager.io/v1
                kind: Issuer
                metadata: {name: self}
                spec: {selfSigned: {}}
                """);
        Map<String, String> cluster =
                Map.of("KUBECONFIG", testbed.cluster().kubeconfig().toString());
        String cli = folder.resolve("kubectl-halflife").toString();

        assertThat(run(folder, cluster, cli, "--version")).contains(VERSION);
        // An expiry in between would change the exit codes, so the certificate gets a long life first.
        testbed.cluster()
                .object("Certificate", "shop", "web")
                .patch("spec: {duration: 1h}")
                .awaitReady();
        assertThat(run(folder, cluster, cli, "status", "-n", "shop")).contains("1 Ready");
        assertThat(run(folder, cluster, cli, "explain", "web", "-n", "shop")).contains("web");
        assertThat(run(folder, cluster, cli, "migrate", "-f", "theirs.yaml")).contains("apiVersion: halflife.dev/v1");
        Path theirs = folder.resolve("theirs.yaml");
        List<String> inTheImage =
                image.command(List.of("migrate", "-f", theirs.toString()), MissingNode.getInstance(), List.of(theirs));
        assertThat(run(folder, cluster, inTheImage.toArray(String[]::new))).contains("apiVersion: halflife.dev/v1");
    }

    private Path release(String name, String registry) {
        Path out = home.resolve(name);
        Command.run(
                        new ProcessBuilder(
                                        "hack/release",
                                        VERSION,
                                        "--base",
                                        "scratch",
                                        "--architectures",
                                        Image.ownArchitecture(),
                                        "--image",
                                        registry + "/halflife",
                                        "--url",
                                        "https://downloads.example.test",
                                        "--out",
                                        out.toString())
                                .redirectErrorStream(true),
                        "")
                .outputOrThrow();
        return out;
    }

    private static String run(Path folder, Map<String, String> variables, String... command) {
        var builder = new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true);
        builder.environment().putAll(variables);
        return Command.run(builder, "").outputOrThrow();
    }
}
