package dev.halflife.kube.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import dev.halflife.api.Problem;
import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.net.HttpProxy;
import dev.halflife.net.ProxyEnvironment;
import dev.halflife.net.SensitiveString;
import dev.halflife.net.TlsConfig;
import dev.halflife.pki.AltName;
import dev.halflife.pki.Cert;
import dev.halflife.pki.IpRange;
import dev.halflife.pki.PkiException;
import io.fabric8.kubernetes.api.model.AuthInfo;
import io.fabric8.kubernetes.api.model.Cluster;
import io.fabric8.kubernetes.api.model.ExecConfig;
import io.fabric8.kubernetes.api.model.NamedAuthInfo;
import io.fabric8.kubernetes.api.model.NamedContext;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.internal.KubeConfigUtils;
import io.fabric8.kubernetes.client.internal.SSLUtils;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Clock;
import java.util.Base64;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Configures the connection to the API server as kubectl does. fabric8 parses the files; a setting that it would ignore
 * or get wrong is applied here, or rejected with an error that names the setting.
 */
public final class Kubeconfig {
    private static final String EXEC_EXTENSION = "client.authentication.k8s.io/exec";

    private final Config config;
    private Optional<TlsConfig.Identity> identity = Optional.empty();
    private Optional<HttpProxy> proxy = Optional.empty();
    private Optional<TlsConfig> namedServer = Optional.empty();

    /**
     * If {@code file} is null, uses the files in KUBECONFIG, or else ~/.kube/config, or else the pod's ServiceAccount.
     */
    public Kubeconfig(@Nullable Path file, @Nullable String context) {
        List<File> files = file != null
                ? List.of(file.toFile())
                : Config.getKubeconfigFilenames().stream()
                        .map(File::new)
                        .filter(found -> found.isFile() && found.length() > 0)
                        .toList();
        config = files.isEmpty() ? Config.autoConfigure(null) : Config.empty();
        if (!files.isEmpty()) {
            read(files, context, file == null);
        }
        if (proxy.isEmpty()) {
            proxy = ProxyEnvironment.SYSTEM.proxyFor(server());
        }
        config.setNoProxy(new String[0]);
        config.setHttpProxy(proxy.map(chosen -> "http://" + chosen.host() + ":" + chosen.port())
                .orElse(null));
        config.setHttpsProxy(config.getHttpProxy());
    }

    /** Returns the mutable fabric8 config, which the caller may adjust before building a client. */
    public Config config() {
        return config;
    }

    public Optional<HttpProxy> proxy() {
        return proxy;
    }

    public KubernetesClientBuilder clientBuilder() {
        return new KubernetesClientBuilder().withConfig(config).withHttpClientBuilderConsumer(http -> {
            proxy.flatMap(HttpProxy::authorization).ifPresent(http::proxyAuthorization);
            if (identity.isPresent() || namedServer.isPresent()) {
                try {
                    http.sslContext(
                            new TlsConfig(List.of(), Optional.empty(), identity).keyManagers(),
                            namedServer.isPresent()
                                    ? new TrustManager[] {namedServer.get().trustManager()}
                                    : SSLUtils.trustManagers(config));
                } catch (GeneralSecurityException | IOException | PkiException e) {
                    throw refused("client-key or certificate-authority", "cannot be used for TLS");
                }
            }
        });
    }

    private void read(List<File> files, @Nullable String context, boolean withOverrides) {
        var parsed = files.stream().map(Kubeconfig::parse).toList();
        List<NamedAuthInfo> users = parsed.stream()
                .flatMap(one -> Stream.ofNullable(one.getUsers()).flatMap(List::stream))
                .filter(user -> user.getUser() != null)
                .toList();
        var plugins = new IdentityHashMap<NamedAuthInfo, ExecConfig>();
        // Remove the exec plugins from the config, or fabric8 would run them itself.
        users.forEach(user -> {
            plugins.put(user, user.getUser().getExec());
            user.getUser().setExec(null);
        });
        KubeConfigUtils.merge(config, context, parsed.toArray(io.fabric8.kubernetes.api.model.Config[]::new));
        if (withOverrides) {
            Config.configFromSysPropsOrEnvVars(config);
        }
        NamedContext current = config.getCurrentContext();
        if (current == null) {
            return;
        }
        Cluster cluster = parsed.stream()
                .flatMap(one -> Stream.ofNullable(one.getClusters()).flatMap(List::stream))
                .filter(named ->
                        Objects.equals(named.getName(), current.getContext().getCluster())
                                && named.getCluster() != null)
                .findFirst()
                .orElseThrow(() -> refused("context", "names a cluster that is not in it"))
                .getCluster();
        proxy = given(cluster.getProxyUrl()).map(url -> HttpProxy.parse("The kubeconfig's proxy-url", url));
        namedServer = given(cluster.getTlsServerName())
                .filter(name -> !config.isTrustCerts())
                .map(this::tlsForServerName);
        config.setTlsServerName(null);
        users.stream()
                .filter(user ->
                        Objects.equals(user.getName(), current.getContext().getUser()))
                .findFirst()
                .ifPresent(user -> {
                    Path folder = KubeConfigUtils.getFileWithNamedAuthInfo(current)
                            .toPath()
                            .toAbsolutePath()
                            .resolveSibling(".")
                            .normalize();
                    impersonate(user.getUser());
                    authenticate(
                            user.getUser(),
                            folder,
                            Optional.ofNullable(plugins.get(user))
                                    .map(exec -> new ExecCredentialPlugin(
                                            exec, folder, clusterInfo(cluster), Clock.systemUTC())));
                });
    }

    /** Builds TLS settings that verify {@code serverName}, because fabric8's JDK client ignores tls-server-name. */
    private TlsConfig tlsForServerName(String serverName) {
        List<Cert> trusted = pem("certificate-authority", config.getCaCertData(), config.getCaCertFile())
                .map(ca ->
                        TlsConfig.certificates(ca, Reason.KUBERNETES_ERROR, "The kubeconfig's certificate-authority"))
                .orElse(List.of());
        return new TlsConfig(
                trusted,
                Optional.of(
                        IpRange.isAddress(serverName)
                                ? AltName.ip(serverName)
                                : new AltName(AltName.Type.DNS, serverName.toLowerCase(Locale.ROOT))),
                Optional.empty());
    }

    private void impersonate(AuthInfo user) {
        List<String> groups = requireNonNullElse(user.getAsGroups(), List.of());
        Map<String, List<String>> extras = requireNonNullElse(user.getAsUserExtra(), Map.of());
        if (given(user.getAs()).isEmpty()
                && (!groups.isEmpty()
                        || !extras.isEmpty()
                        || given(user.getAsUid()).isPresent())) {
            throw refused("as-groups, as-uid and as-user-extra", "need `as` beside them");
        }
        given(user.getAs()).ifPresent(name -> {
            config.setImpersonateUsername(name);
            config.setImpersonateGroups(groups.toArray(String[]::new));
            config.setImpersonateExtras(extras.entrySet().stream()
                    .collect(toMap(extra -> URLEncoder.encode(extra.getKey(), UTF_8), Map.Entry::getValue)));
        });
        given(user.getAsUid()).ifPresent(uid -> config.setCustomHeaders(Map.of("Impersonate-Uid", uid)));
    }

    private void authenticate(AuthInfo user, Path folder, Optional<ExecCredentialPlugin> plugin) {
        if (user.getAuthProvider() != null
                && !"oidc".equals(user.getAuthProvider().getName())) {
            throw refused("auth-provider", "can only be oidc. Use the provider's exec plugin");
        }
        Optional<String> certificate =
                pem("client-certificate", config.getClientCertData(), config.getClientCertFile());
        Optional<String> key = pem("client-key", config.getClientKeyData(), config.getClientKeyFile());
        if (given(user.getTokenFile()).isPresent()) {
            // Reread the token file for every request, since the token in it gets rotated.
            config.setOauthTokenProvider(
                    () -> text("tokenFile", folder.resolve(user.getTokenFile())).strip());
            config.getOauthTokenProvider().getToken();
        } else if (plugin.isPresent() && given(user.getToken()).isEmpty() && certificate.isEmpty()) {
            config.setOauthTokenProvider(plugin.get());
            certificate = given(plugin.get().field("clientCertificateData"));
            key = given(plugin.get().field("clientKeyData"));
        }
        if (certificate.isPresent() != key.isPresent()) {
            throw refused("client-certificate and client-key", "must come together");
        }
        if (certificate.isPresent()) {
            identity = Optional.of(new TlsConfig.Identity(
                    TlsConfig.certificates(
                            certificate.get(), Reason.KUBERNETES_ERROR, "The kubeconfig's client-certificate"),
                    new SensitiveString(key.orElseThrow())));
        }
        // fabric8 cannot parse every key type, so remove the client certificate and key from its config.
        // clientBuilder() supplies them through a key manager instead.
        config.setClientCertData(null);
        config.setClientCertFile(null);
        config.setClientKeyData(null);
        config.setClientKeyFile(null);
    }

    private Map<String, Object> clusterInfo(Cluster cluster) {
        Map<String, Object> info = new TreeMap<>(Map.of("server", requireNonNullElse(cluster.getServer(), "")));
        pem("certificate-authority", config.getCaCertData(), config.getCaCertFile())
                .ifPresent(ca -> info.put("certificate-authority-data", ca.getBytes(UTF_8)));
        given(cluster.getTlsServerName()).ifPresent(name -> info.put("tls-server-name", name));
        given(cluster.getProxyUrl()).ifPresent(url -> info.put("proxy-url", url));
        Stream.ofNullable(cluster.getExtensions())
                .flatMap(List::stream)
                .filter(extension -> EXEC_EXTENSION.equals(extension.getName()))
                .forEach(extension -> info.put("config", extension.getExtension()));
        return info;
    }

    private URI server() {
        try {
            return new URI(config.getMasterUrl());
        } catch (URISyntaxException e) {
            throw refused("server", "is not a URL");
        }
    }

    private static io.fabric8.kubernetes.api.model.Config parse(File file) {
        try {
            return KubeConfigUtils.parseConfig(file);
        } catch (RuntimeException e) {
            // Omit the parser's message: it quotes the file, which may contain private keys.
            throw Reason.KUBERNETES_ERROR.exception(file + " is malformed. `kubectl config view` says where.");
        }
    }

    private static Optional<String> pem(String setting, @Nullable String base64, @Nullable String file) {
        try {
            return given(base64)
                    .map(data -> new String(Base64.getMimeDecoder().decode(data), UTF_8))
                    .or(() -> given(file).map(path -> text(setting, Path.of(path))));
        } catch (IllegalArgumentException e) {
            throw refused(setting + "-data", "is not base64");
        }
    }

    private static String text(String setting, Path file) {
        try {
            return new String(Files.readAllBytes(file), UTF_8);
        } catch (IOException e) {
            throw refused(setting, "names %s, which cannot be read".formatted(Problem.printable(file.toString(), 300)));
        }
    }

    private static Optional<String> given(@Nullable String value) {
        return Optional.ofNullable(value).filter(text -> !text.isEmpty());
    }

    private static ProblemException refused(String setting, String why) {
        return Reason.KUBERNETES_ERROR.exception("The kubeconfig's %s %s.".formatted(setting, why));
    }
}
