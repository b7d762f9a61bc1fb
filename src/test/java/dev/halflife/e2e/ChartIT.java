package dev.halflife.e2e;

import static dev.halflife.e2e.Checks.assertRestrictedAdmitsThePodOf;
import static dev.halflife.e2e.Checks.assertUsable;
import static dev.halflife.e2e.Checks.renew;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.contentOf;

import com.fasterxml.jackson.databind.JsonNode;
import dev.halflife.testbed.Command;
import dev.halflife.testbed.Helm;
import dev.halflife.testbed.KubeObject;
import dev.halflife.testbed.Kubectl;
import dev.halflife.testbed.Operator;
import dev.halflife.testbed.Tenant;
import dev.halflife.testbed.Testbed;
import dev.halflife.testbed.TlsSecret;
import dev.halflife.testbed.Wait;
import dev.halflife.testbed.Yaml;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer.OrderAnnotation;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tests the ways to install, on a cluster without halflife. The operator runs with the Deployment's arguments. */
@Order(1)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(OrderAnnotation.class)
class ChartIT {
    private static final String CHART = "charts/halflife";
    private static final String IN_SYSTEM = "--namespace=" + Operator.NAMESPACE;
    private static final String OPERATOR = "system:serviceaccount:halflife-system:halflife";
    private static final String WEB = "dnsNames: [web.example.test]";
    private static final String OLD_WORDS = "As an earlier release put it";

    @AutoClose
    private final Testbed testbed = Testbed.start("ChartIT");

    private final Helm helm = testbed.cluster().helm();
    private final Kubectl kubectl = testbed.cluster().kubectl();
    private final KubeObject deployment = testbed.cluster().object("Deployment", Operator.NAMESPACE, "halflife");

    @BeforeAll
    void createTheRestrictedNamespace() {
        kubectl.run("apply", "--filename=deploy/namespace.yaml");
    }

    /** Runs first, while the cluster has no CRDs. */
    @Test
    @Order(1)
    void clusterWideReleaseIsInstalledUpgradedAndUninstalled(@TempDir Path folder) throws IOException {
        KubeObject crd = testbed.cluster().object("CustomResourceDefinition", "", "certificates.halflife.dev");
        helm.run("install", "halflife", earlierChart(folder).toString(), IN_SYSTEM);
        testbed.awaitKinds();
        testbed.startControllerManager();
        assertThat(crd.get().toString()).contains(OLD_WORDS);
        assertRestrictedAdmitsThePodOf(deployment);

        Operator operator = testbed.startPodOf(deployment, "cluster-wide");
        Tenant shop = testbed.tenant("shop");
        assertUsable(shop.issue("web", WEB));
        assertThat(operator.leads()).isTrue();
        assertUsersGetOurKinds();

        testbed.installCrd("prometheus-operator", "monitoring.coreos.com_servicemonitors.yaml");
        testbed.installCrd("prometheus-operator", "monitoring.coreos.com_prometheusrules.yaml");
        helm.run(
                "upgrade",
                "halflife",
                CHART,
                IN_SYSTEM,
                "--values=examples/chart/vault-agent.yaml,examples/chart/monitoring.yaml",
                "--set=shards={east}");
        assertThat(get(Operator.NAMESPACE, "deployment/halflife-shard-east").toString())
                .contains("--shard=east");
        assertThat(crd.get().toString()).doesNotContain(OLD_WORDS);
        assertThat(deployment.get().at("/spec/template/spec/containers")).hasSize(2);
        assertRestrictedAdmitsThePodOf(deployment);
        assertMonitored();
        TlsSecret last = renew(shop, "web");

        operator.stop();
        helm.run("uninstall", "halflife", IN_SYSTEM);
        deployment.awaitGone();
        testbed.cluster().object("ClusterRole", "", "halflife").awaitGone();
        assertThat(crd.get().path("metadata").has("deletionTimestamp")).isFalse();
        assertThat(shop.object("Certificate", "web").exists()).isTrue();
        assertThat(shop.secret("web").text("tls.crt")).isEqualTo(last.text("tls.crt"));
    }

    @Test
    void namespaceOnlyReleaseNeedsAndGetsNoRightAcrossTheCluster() {
        kubectl.run("apply", "--server-side", "--force-conflicts", "--kustomize=crds");
        testbed.awaitKinds();
        Tenant billing = testbed.tenant("billing");
        Tenant search = testbed.tenant("search");
        Stream.of(Operator.NAMESPACE, "billing", "search")
                .forEach(namespace -> bind("owner", "cluster-admin", namespace));
        String asOwner = "--kube-as-user=owner";

        helm.run("install", "halflife", CHART, IN_SYSTEM, asOwner, "--set=crds.install=false,namespaces={billing}");
        assertRestrictedAdmitsThePodOf(deployment);
        Operator operator = testbed.startPodOf(deployment, "namespace-only");
        assertUsable(billing.issue("web", WEB));
        operator.stop();
        assertThat(may(OPERATOR, "patch", "pods", "billing")).isTrue();
        assertThat(may(OPERATOR, "list", "pods", "search")).isFalse();
        assertThat(may(OPERATOR, "list", "secrets", "search")).isFalse();
        assertThat(may(OPERATOR, "list", "secrets", Operator.NAMESPACE)).isFalse();

        helm.run(
                "upgrade",
                "halflife",
                CHART,
                IN_SYSTEM,
                asOwner,
                "--reuse-values",
                "--set=namespaces={billing,search}");
        assertThat(deployment.get().toString()).contains("--namespaces=billing,search");
        Wait.until("rights in search", () -> may(OPERATOR, "list", "secrets", "search"), may -> may);

        helm.run("uninstall", "halflife", IN_SYSTEM, asOwner);
        search.object("Role", "halflife").awaitGone();
        assertThat(billing.object("Certificate", "web").exists()).isTrue();
        assertUsable(billing.secret("web"));
    }

    @ParameterizedTest
    @CsvSource({"replicaCount=3, replicaCount", "log.level=trace, /log/level", "namespaces={Shop}, /namespaces/0"})
    void wrongValueIsRefusedByName(String value, String named) {
        Command refused = helm.attempt("", "template", CHART, "--set=" + value);

        assertThat(refused.exitCode()).isNotZero();
        assertThat(refused.output()).contains("schema", named);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            1.30.0         | rbac.pods=true                                            | true
            v1.31.2-eks-1a | namespaces={shop}                                         | true
            1.30.0         | namespaces={shop},crds.install=false,rbac.podPolicy=true  | true
            1.30.0         | namespaces={shop},crds.install=false                      | false
            1.30.0         | rbac.pods=false                                           | false
            1.30.0         | rbac.podPolicy=false                                      | false
            1.29.4         | rbac.pods=true                                            | false
            """)
    void podPolicyComesWhereItCanBeInstalled(String kubernetes, String values, boolean expected) {
        String rendered = helm.run("template", CHART, "--kube-version=" + kubernetes, "--set=" + values);

        assertThat(rendered.contains("kind: ValidatingAdmissionPolicyBinding")).isEqualTo(expected);
    }

    /** Neither Flux nor Argo CD runs here. Their CRDs validate the objects, and the chart validates the values. */
    @Test
    void fluxAndArgoAcceptTheirExamples() {
        testbed.installCrd("flux-source", "source.toolkit.fluxcd.io_gitrepositories.yaml");
        testbed.installCrd("flux-kustomize", "kustomize.toolkit.fluxcd.io_kustomizations.yaml");
        testbed.installCrd("argo-cd", "application-crd.yaml");
        testbed.cluster().apply("{apiVersion: v1, kind: Namespace, metadata: {name: flux-system}}");
        testbed.cluster().apply("{apiVersion: v1, kind: Namespace, metadata: {name: argocd}}");

        kubectl.run("apply", "--validate=strict", "--filename=examples/gitops/flux.yaml,examples/gitops/argocd.yaml");

        JsonNode source = get("argocd", "application/halflife").at("/spec/source");
        String values = source.at("/helm/valuesObject").toString();
        assertThat(helm.attempt(values, "template", source.path("path").asText(), "--values=-")
                        .outputOrThrow())
                .contains("registry.example.test/halflife:", "--allowed-servers=https://vault.example.test:8200");
        JsonNode flux = get("flux-system", "kustomization/halflife").path("spec");
        assertThat(kubectl.run("kustomize", flux.path("path").asText()))
                .contains("image: %s:".formatted(flux.at("/images/0/name").asText()));
    }

    private static Path earlierChart(Path folder) throws IOException {
        Path chart = folder.resolve("halflife");
        Command.run(new ProcessBuilder("cp", "-R", CHART, chart.toString()), "").outputOrThrow();
        Path crd = chart.resolve("files/crds/certificates.yaml");
        Files.writeString(crd, Files.readString(crd).replaceFirst("description: .*", "description: " + OLD_WORDS));
        return chart;
    }

    private void assertUsersGetOurKinds() {
        bind("viewer", "view", "shop");
        bind("editor", "edit", "shop");
        Wait.until(
                "view to gain Certificates",
                () -> may("viewer", "list", "certificates.halflife.dev", "shop"),
                may -> may);
        Wait.until("edit to gain Issuers", () -> may("editor", "create", "issuers.halflife.dev", "shop"), may -> may);
        assertThat(may("viewer", "create", "certificates.halflife.dev", "shop")).isFalse();
        assertThat(kubectl.attempt(
                                "",
                                "auth",
                                "can-i",
                                "patch",
                                "certificates.halflife.dev",
                                "--subresource=status",
                                "--namespace=shop",
                                "--as=editor")
                        .output())
                .startsWith("no");
    }

    /** Checks that each selector matches its target, and that the chart's rules and dashboard arrive unchanged. */
    private void assertMonitored() {
        JsonNode service = get(Operator.NAMESPACE, "service/halflife");
        JsonNode monitor = get(Operator.NAMESPACE, "servicemonitor/halflife").path("spec");
        JsonNode pod = deployment.get().at("/spec/template");
        assertSelects(monitor.at("/selector/matchLabels"), service);
        assertSelects(service.at("/spec/selector"), pod);
        assertSelects(get(Operator.NAMESPACE, "networkpolicy/halflife").at("/spec/podSelector/matchLabels"), pod);
        assertSelects(get(Operator.NAMESPACE, "pdb/halflife").at("/spec/selector/matchLabels"), pod);
        assertThat(monitor.at("/endpoints/0/port")).isEqualTo(service.at("/spec/ports/0/name"));
        assertThat(monitor.at("/endpoints/0/honorLabels").asBoolean()).isTrue();

        assertThat(get(Operator.NAMESPACE, "prometheusrule/halflife")
                        .path("spec")
                        .findValuesAsText("expr"))
                .isNotEmpty()
                .isEqualTo(Yaml.parse(contentOf(new File(CHART, "files/alerts.yaml")))
                        .findValuesAsText("expr"));
        assertThat(get(Operator.NAMESPACE, "configmap/halflife-dashboard")
                        .at("/data/halflife.json")
                        .asText())
                .isEqualToIgnoringWhitespace(contentOf(new File(CHART, "files/dashboard.json")));
    }

    private static void assertSelects(JsonNode selector, JsonNode object) {
        assertThat(List.copyOf(selector.properties()))
                .isNotEmpty()
                .isSubsetOf(object.at("/metadata/labels").properties());
    }

    private JsonNode get(String namespace, String object) {
        return Yaml.parse(kubectl.run("get", object, "--namespace=" + namespace, "--output=json"));
    }

    private void bind(String user, String role, String namespace) {
        testbed.cluster().apply("""
                apiVersion: rbac.authorization.k8s.io/v1
                kind: RoleBinding
                metadata: {name: %1$s, namespace: %3$s}
                roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: %2$s}
                subjects: [{apiGroup: rbac.authorization.k8s.io, kind: User, name: %1$s}]
                """.formatted(user, role, namespace));
    }

    private boolean may(String user, String verb, String resource, String namespace) {
        return kubectl.attempt("", "auth", "can-i", verb, resource, "--namespace=" + namespace, "--as=" + user)
                        .exitCode()
                == 0;
    }
}
