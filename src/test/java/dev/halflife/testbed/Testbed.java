package dev.halflife.testbed;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/**
 * A Kubernetes API server and a Vault that trusts its ServiceAccounts, on loopback and free ports.
 *
 * <pre>{@code
 * try (Testbed testbed = Testbed.start("example")) {
 *     testbed.install();
 *     testbed.startOperator();
 *     Tenant shop = testbed.tenant("shop");
 *     shop.certificate("web", "dnsNames: [web.example.test]").awaitReady();
 * }
 * }</pre>
 *
 * <p>The working directory must be the checkout. Every program ends with {@link #close} or with this JVM.
 */
public final class Testbed implements AutoCloseable {
    private final Sandbox sandbox;
    private final ServerIdentity identity;
    private final Servers servers;
    private final Cluster cluster;
    private final Vault vault;
    private final List<Operator> operators = new CopyOnWriteArrayList<>();

    private final int dnsPort = Ports.free();
    private Bind dns;
    private HollowNode node;
    private Vault openBao;

    private Testbed(Sandbox sandbox, Servers servers) {
        this.servers = servers;
        this.sandbox = sandbox;
        this.identity = ServerIdentity.create(sandbox);
        this.cluster = new Cluster(sandbox, identity, servers);
        this.vault = startVault("vault");
    }

    /** Starts etcd, kube-apiserver and Vault. Their logs go to {@code target/testbed/NAME}. */
    public static Testbed start(String name) {
        return start(name, Servers.NEWEST);
    }

    public static Testbed start(String name, Servers servers) {
        Sandbox sandbox = new Sandbox(name);
        try {
            return new Testbed(sandbox, servers);
        } catch (RuntimeException e) {
            sandbox.close();
            throw e;
        }
    }

    public Cluster cluster() {
        return cluster;
    }

    public Vault vault() {
        return vault;
    }

    public Path logs() {
        return sandbox.logs();
    }

    /** Installs the CRDs and the RBAC the way a user does. No scheduler runs, so the Deployment starts nothing. */
    public void install() {
        cluster.kubectl().run("apply", "--server-side", "-k", servers.kustomization());
        awaitKinds();
    }

    /** Installs halflife from the Helm chart, with {@code values} in the form that {@code --set} takes. */
    public void installChart(String values) {
        cluster.helm()
                .run(
                        "install",
                        "halflife",
                        "charts/halflife",
                        "--namespace=" + Operator.NAMESPACE,
                        "--create-namespace",
                        "--set=" + values);
        awaitKinds();
    }

    /** Waits until the CRDs that were just installed can be used. */
    public void awaitKinds() {
        for (var crd : cluster.list("/apis/apiextensions.k8s.io/v1/customresourcedefinitions")) {
            cluster.object(
                            "CustomResourceDefinition",
                            "",
                            crd.at("/metadata/name").asText())
                    .awaitCondition("Established", "True");
        }
        // kubectl cached API discovery before these kinds existed, and does not refresh it to resolve a category.
        Wait.until(
                "kubectl to know the kinds",
                () -> cluster.kubectl().run("api-resources", "--api-group=halflife.dev"),
                kinds -> kinds.contains("certificates") && kinds.contains("issuers"));
    }

    /** Runs the packaged operator as the ServiceAccount that {@link #install} made, and waits until it is ready. */
    public Operator startOperator(String... flags) {
        return startReplica("operator", flags);
    }

    /** Runs the packaged operator of another checkout, such as that of an earlier release. */
    public Operator startOperatorOf(Path checkout, String... flags) {
        Path kubeconfig = cluster.kubeconfigFor(Operator.NAMESPACE, Operator.SERVICE_ACCOUNT);
        return started(new Operator(sandbox, "earlier-operator", kubeconfig, Operator.fromTheJar(checkout, flags)));
    }

    /** Runs the operator with {@code command}, which lacks only {@code --listen}. */
    Operator startOperatorWith(List<String> command) {
        Path kubeconfig = cluster.kubeconfigFor(Operator.NAMESPACE, Operator.SERVICE_ACCOUNT);
        return started(new Operator(sandbox, "operator", kubeconfig, command));
    }

    /** Starts one of several operator replicas, which logs to {@code NAME.log}. A standby counts as ready. */
    public Operator startReplica(String name, String... flags) {
        return launch(name, Operator.NAMESPACE, cluster.url(), flags);
    }

    /** Starts a replica that reaches the API server only through {@code relay}. */
    public Operator startReplica(String name, Relay relay, String... flags) {
        return launch(name, Operator.NAMESPACE, relay.url(), flags);
    }

    /** Starts an operator that runs as the default-named ServiceAccount of another namespace. */
    public Operator startOperatorIn(String namespace, String... flags) {
        return launch("operator-in-" + namespace, namespace, cluster.url(), flags);
    }

    /** Does a kubelet's part: runs the packaged jar with the Deployment's arguments, as its ServiceAccount. */
    public Operator startPodOf(KubeObject deployment, String name) {
        JsonNode pod = deployment.get().at("/spec/template/spec");
        List<String> command = Operator.onThisJava(Path.of(""), argumentsOf(pod));
        return started(new Operator(sandbox, name, kubeconfigOf(deployment, pod), command));
    }

    /** Runs the entry point of {@code image} in place of the jar, confined as a pod is, with the Deployment's variables. */
    public Operator startPodOf(KubeObject deployment, String name, Image image) {
        JsonNode pod = deployment.get().at("/spec/template/spec");
        Path kubeconfig = kubeconfigOf(deployment, pod);
        List<String> command =
                image.command(argumentsOf(pod), pod.at("/containers/0/env"), List.of(kubeconfig, identity.caFile()));
        return started(new Operator(sandbox, name, kubeconfig, command));
    }

    private Path kubeconfigOf(KubeObject deployment, JsonNode pod) {
        return cluster.kubeconfigFor(
                deployment.namespace(), pod.path("serviceAccountName").asText());
    }

    private static List<String> argumentsOf(JsonNode pod) {
        return pod.at("/containers/0/args")
                .valueStream()
                .map(JsonNode::asText)
                .filter(argument -> !argument.startsWith("--listen="))
                .toList();
    }

    /** Starts any program against a kubeconfig and does not wait for it. It logs to {@code NAME.log}. */
    public Process run(String name, List<String> command, Path kubeconfig) {
        return sandbox.launch(name, command, Map.of("KUBECONFIG", kubeconfig.toString()))
                .process();
    }

    /** Installs cert-manager's CRDs and starts its controllers, with the flags of {@code hack/go/cert-manager}. */
    public void startCertManager(String... flags) {
        cluster.kubectl().run("apply", "--server-side", "--filename=" + Tools.path("cert-manager-crds") + "/");
        cluster.kubectl().run("wait", "--for=condition=Established", "crd", "--all");
        run(
                "cert-manager",
                Stream.concat(Stream.of(Tools.path("cert-manager")), Stream.of(flags))
                        .toList(),
                cluster.kubeconfig());
    }

    /** Starts an OCI registry on loopback, without TLS, and returns its address. */
    public String startRegistry() {
        String address = Ports.freeAddress();
        sandbox.launch("registry", List.of(Tools.path("crane"), "registry", "serve", "--address=" + address), Map.of());
        var catalog = Sandbox.isolated(List.of(Tools.path("crane"), "catalog", address), Map.of())
                .redirectErrorStream(true);
        Wait.until("the registry to answer", () -> Command.run(catalog, "").exitCode(), code -> code == 0);
        return address;
    }

    /** Returns every operator that this testbed has started, running or not. */
    List<Operator> operators() {
        return List.copyOf(operators);
    }

    private Operator launch(String name, String namespace, String apiServer, String... flags) {
        Path kubeconfig = cluster.kubeconfigFor(namespace, Operator.SERVICE_ACCOUNT, apiServer);
        return started(new Operator(sandbox, name, kubeconfig, Operator.fromTheJar(Path.of(""), flags)));
    }

    private Operator started(Operator operator) {
        operator.start();
        operators.add(operator);
        return operator;
    }

    /** Starts an extra Vault, for a test that needs to seal or stop one. */
    public Vault startVault(String name) {
        return trustingTheCluster(new Vault(sandbox, identity, servers.vault(), name, Vault.Storage.MEMORY));
    }

    /** Starts an extra Vault that keeps its data across a {@link Vault#restart}. */
    public Vault startDurableVault(String name) {
        return trustingTheCluster(new Vault(sandbox, identity, servers.vault(), name, Vault.Storage.RAFT_ALONE));
    }

    /** Starts a three-node Raft cluster of {@code program}, for example {@code vault().program()}. */
    public RaftCluster startRaftCluster(String name, String program) {
        var started = new RaftCluster(sandbox, identity, program, name);
        trustingTheCluster(started.leader());
        return started;
    }

    /** Returns the OpenBao shared by the tests that need Vault namespaces, starting it on first use. */
    public synchronized Vault openBao() {
        if (openBao == null) {
            openBao = trustingTheCluster(
                    new Vault(sandbox, identity, Tools.path("bao"), "openbao", Vault.Storage.MEMORY));
        }
        return openBao;
    }

    /** Returns the hollow node, starting it on first use. */
    public synchronized HollowNode node() {
        if (node == null) {
            node = new HollowNode(sandbox, cluster);
        }
        return node;
    }

    private Vault trustingTheCluster(Vault started) {
        started.enableKubernetesAuth("kubernetes", cluster.url(), cluster.reviewerToken());
        return started;
    }

    /**
     * Adds garbage collection, namespace deletion, ReplicaSets and token Secrets. Call this after {@link #install},
     * because the controller manager is slow to notice new kinds.
     */
    public void startControllerManager() {
        cluster.startControllerManager();
    }

    /** Makes the cluster serve Gateways, from the Gateway API's own CRD. */
    public void installGateways() {
        installCrd("gateway-api", "gateway.networking.k8s.io_gateways.yaml");
    }

    /** Installs another project's CRD, from the folder that {@code hack/tools} provides for {@code project}. */
    public void installCrd(String project, String file) {
        Path crd = Path.of(Tools.path(project), file);
        String applied = cluster.kubectl()
                .run("apply", "--server-side", "--output=jsonpath=\n{.metadata.name}", "--filename=" + crd);
        // The CRD's name is the last line of the output, after any warnings.
        cluster.object("CustomResourceDefinition", "", applied.substring(applied.lastIndexOf('\n') + 1))
                .awaitCondition("Established", "True");
    }

    /** Returns the address where {@link #dns} listens, whether or not it has been started. */
    public String dnsAddress() {
        return Ports.LOOPBACK + ":" + dnsPort;
    }

    /** Returns the testbed's DNS server, starting it on first use. */
    public synchronized Bind dns() {
        if (dns == null) {
            dns = new Bind(sandbox, "bind", dnsPort);
        }
        return dns;
    }

    /** Starts an extra BIND with the same zones. No records are replicated between it and {@link #dns}. */
    public Bind startBind(String name) {
        return new Bind(sandbox, name, Ports.free());
    }

    public Pebble startPebble(String name, boolean bindingRequired) {
        return startPebble(name, bindingRequired, dns());
    }

    public Pebble startPebble(String name, boolean bindingRequired, Bind resolver) {
        return new Pebble(sandbox, identity, resolver, name, bindingRequired);
    }

    public Tenant tenant(String name) {
        return Tenant.create(cluster, vault, name);
    }

    /**
     * Stops everything. Throws if an operator's renewal watchdog had to step in, because the watchdog would otherwise
     * hide a lost requeue from every test.
     */
    @Override
    public void close() {
        sandbox.close();
        List<String> missed = operators.stream()
                .flatMap(operator -> operator.log().lines())
                .filter(line -> line.contains("missed its renewal"))
                .toList();
        if (!missed.isEmpty()) {
            throw new IllegalStateException("Wake-ups were lost: " + missed);
        }
    }
}
