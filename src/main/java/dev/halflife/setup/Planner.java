package dev.halflife.setup;

import com.fasterxml.jackson.databind.JsonNode;
import dev.halflife.api.Names;
import dev.halflife.api.Problem;
import dev.halflife.api.Reason;
import dev.halflife.manifest.Document;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Makes the {@link Plan} for the issuers and CARoots among some objects. Certificates only inform it. */
public final class Planner {
    private final Options options;
    private final List<Document> certificates;
    private final List<Client> clients;
    private final List<String> notes = new ArrayList<>();

    /**
     * What the manifests do not say.
     *
     * @param namespace of the objects that name none
     * @param server the Vault to plan for, where the input names several
     * @param domains for signing roles to allow, with all below them
     */
    public record Options(
            Optional<String> namespace,
            String systemNamespace,
            String serviceAccount,
            Optional<String> server,
            List<String> domains,
            Set<String> jwtMounts,
            boolean revoke) {}

    private Planner(List<Document> documents, Options options) {
        this.options = options;
        List<Document> ours = documents.stream()
                .filter(document -> document.group().equals(Names.GROUP))
                .toList();
        this.certificates = ours.stream()
                .filter(document -> document.kind().equals("Certificate"))
                .toList();
        Map<String, Client> byName = new LinkedHashMap<>();
        for (Document document : ours) {
            if (Set.of("Issuer", "ClusterIssuer", "CARoot").contains(document.kind()) && !document.has("/spec/acme")) {
                Client client = Client.of(document, options);
                Client earlier = byName.putIfAbsent(client.policyName(), client);
                if (earlier != null && !earlier.document().at("/spec").equals(document.at("/spec"))) {
                    throw document.error(
                            "/metadata/name", "It is in the input twice, with different specs. Leave one out.");
                }
            }
        }
        this.clients = List.copyOf(byName.values());
        if (clients.isEmpty()) {
            String why =
                    "The input has no Issuer, ClusterIssuer or CARoot of halflife.dev/v1 that uses Vault. Those of cert-manager go through `halflife migrate` first.";
            throw documents.isEmpty()
                    ? Reason.INVALID_SPEC.exception(why)
                    : documents.get(0).error("/kind", why);
        }
    }

    public static Plan plan(List<Document> documents, Options options) {
        return new Planner(documents, options).plan();
    }

    /** Only the Kubernetes objects, which are the same for every Vault. */
    public static List<JsonNode> rbac(List<Document> documents, Options options) {
        var planner = new Planner(documents, options);
        return planner.grants(planner.clients);
    }

    private Plan plan() {
        String server = server();
        List<Client> here = clients.stream()
                .filter(client -> client.servers().contains(server))
                .toList();
        here.forEach(client -> noteWhatIsLeft(client, server));
        List<Client> undeclared = new ArrayList<>();
        for (Client client : here.stream().filter(this::logsIn).toList()) {
            Optional<Client> keeper = Logins.rolePath(client)
                    .flatMap(role -> keeperOf(here, client, role))
                    .filter(root -> !root.equals(client));
            if (keeper.isPresent()) {
                notes.add("%s: %s declares its login role, and so its policies."
                        .formatted(client.describe(), keeper.get().describe()));
            } else {
                undeclared.add(client);
            }
        }
        var logins = new Logins(undeclared, options.jwtMounts());
        notes.addAll(logins.notes());
        return new Plan(
                server,
                undeclared.stream().map(this::policy).toList(),
                signingRoles(here),
                logins.methods(),
                logins.roles(),
                logins.credentials(),
                Stream.concat(grants(here).stream(), logins.reviewGrants().stream())
                        .distinct()
                        .toList(),
                notes.stream().map(note -> Problem.printable(note, 2000)).toList());
    }

    private String server() {
        List<String> first = clients.stream()
                .map(client -> client.servers().get(0))
                .distinct()
                .toList();
        Optional<String> chosen = options.server()
                .map(Client::trimmed)
                .or(() -> first.stream().findFirst().filter(only -> first.size() == 1));
        return chosen.filter(server ->
                        clients.stream().anyMatch(client -> client.servers().contains(server)))
                .orElseThrow(() -> Reason.INVALID_SPEC.exception(
                        "A script sets up one Vault. Choose with --server among: " + String.join(", ", first)));
    }

    private void noteWhatIsLeft(Client client, String server) {
        Document document = client.document();
        client.servers().stream()
                .filter(other -> !other.equals(server))
                .forEach(other ->
                        notes.add("%s: It also uses %s. If that is another Vault, run this for it with --server."
                                .formatted(client.describe(), other)));
        document.text("/spec/ca/signedBy/caRootRef/name")
                .filter(parent -> clients.stream()
                        .noneMatch(other ->
                                other.isCaRoot() && other.document().name().equals(parent)))
                .ifPresent(parent ->
                        notes.add("%s: Its parent %s needs the right to sign it. Add that CARoot to the input."
                                .formatted(client.describe(), parent)));
        if (!logsIn(client)) {
            notes.add(client.describe() + ": It only observes, and needs no login.");
        }
        if (!document.at("/spec/policies").isEmpty()
                || !document.at("/spec/authRoles").isEmpty()) {
            notes.add(client.describe()
                    + ": It may write policies or login roles, and so can give itself any right in Vault.");
        }
    }

    private boolean logsIn(Client client) {
        return !client.isCaRoot() || client.document().has("/spec/ca") || isParent(client);
    }

    private boolean isParent(Client root) {
        return clients.stream()
                .anyMatch(child -> child.document()
                        .text("/spec/ca/signedBy/caRootRef/name")
                        .equals(Optional.of(root.document().name())));
    }

    private Plan.Policy policy(Client client) {
        String rules;
        if (client.readsKv()) {
            rules = Rules.ofKvIssuer(client);
        } else if (client.signs()) {
            rules = Rules.ofIssuer(client, certificatesOf(client), options.revoke());
        } else if (client.document().has("/spec/ca")) {
            rules = Rules.ofCaRoot(client, isParent(client));
        } else {
            rules = Rules.ofObservedParent(client);
        }
        return new Plan.Policy(client.vaultNamespace(), client.policyName(), rules);
    }

    private List<Plan.Role> signingRoles(List<Client> here) {
        Map<List<String>, SigningRoles> roles = new LinkedHashMap<>();
        for (Client issuer : here.stream().filter(Client::signs).toList()) {
            Optional<String> path = SigningRoles.pathOf(issuer.signPath())
                    .filter(role -> keeperOf(here, issuer, role).isEmpty());
            Optional<Client> maker = here.stream()
                    .filter(root -> root.document().has("/spec/ca")
                            && root.vaultNamespace().equals(issuer.vaultNamespace()))
                    .filter(root ->
                            root.path("/spec/mount").equals(issuer.signPath().mount()))
                    .findFirst();
            if (path.isPresent() && maker.isPresent()) {
                notes.add("%s: Declare %s in the roles of %s, which makes that mount."
                        .formatted(issuer.describe(), path.get(), maker.get().describe()));
            } else if (path.isPresent()) {
                roles.computeIfAbsent(List.of(issuer.vaultNamespace(), path.get()), key -> new SigningRoles())
                        .add(issuer, certificatesOf(issuer));
            }
        }
        List<Plan.Role> planned = new ArrayList<>();
        roles.forEach((key, names) -> {
            options.domains().forEach(names::addDomain);
            names.parameters()
                    .ifPresentOrElse(
                            parameters -> planned.add(new Plan.Role(key.get(0), key.get(1), parameters)),
                            () -> notes.add(
                                    "The signing role %s must exist. To have it made, give --domain, or add the Certificates to the input."
                                            .formatted(key.get(1))));
        });
        return planned;
    }

    private static Optional<Client> keeperOf(List<Client> here, Client user, String role) {
        return here.stream()
                .filter(root -> root.isCaRoot() && root.vaultNamespace().equals(user.vaultNamespace()))
                .filter(root -> root.declaredRoles().anyMatch(role::equals))
                .findFirst();
    }

    private List<Document> certificatesOf(Client issuer) {
        return certificates.stream()
                .filter(certificate -> issuer.serves(certificate, options.namespace()))
                .toList();
    }

    private List<JsonNode> grants(List<Client> chosen) {
        return chosen.stream()
                .filter(this::logsIn)
                .flatMap(client -> Logins.serviceAccount(client).stream()
                        .flatMap(account -> Rbac.tokenGrant(client.home(), account, options).stream()))
                .distinct()
                .toList();
    }
}
