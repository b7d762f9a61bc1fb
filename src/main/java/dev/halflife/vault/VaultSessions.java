package dev.halflife.vault;

import dev.halflife.api.ApiResource;
import dev.halflife.api.VaultAccess;
import dev.halflife.kube.References;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** One session for each resource that talks to Vault. It is found by UID, so that not even a namesake inherits a token. */
public final class VaultSessions {
    /** Longer than the time between probes, which read the Secrets anyway. */
    private static final Duration REREAD_AFTER = Duration.ofSeconds(45);

    private final References references;
    private final Clock clock;
    private final HttpClients clients = new HttpClients();
    private final Map<String, Slot> slots = new ConcurrentHashMap<>();

    private record Open(long generation, Connection connection, VaultSession session, Instant readAt) {}

    public VaultSessions(References references, Clock clock) {
        this.references = references;
        this.clock = clock;
    }

    VaultSession current(ApiResource<?, ?> owner, VaultAccess access) {
        return slot(owner).session(owner, access, REREAD_AFTER);
    }

    /** Reads the referenced Secrets again first, which is how a changed credential takes effect. */
    VaultSession refreshed(ApiResource<?, ?> owner, VaultAccess access) {
        return slot(owner).session(owner, access, Duration.ZERO);
    }

    public void forget(ApiResource<?, ?> owner) {
        slots.remove(owner.uid());
    }

    private Slot slot(ApiResource<?, ?> owner) {
        return slots.computeIfAbsent(owner.uid(), uid -> new Slot());
    }

    private final class Slot {
        private @Nullable Open open;

        synchronized VaultSession session(ApiResource<?, ?> owner, VaultAccess access, Duration freshFor) {
            Instant now = clock.instant();
            Open known = open;
            if (known != null
                    && known.generation() >= owner.generation()
                    && now.isBefore(known.readAt().plus(freshFor))) {
                return known.session();
            }
            Connection connection = Connection.resolve(owner, access, references);
            VaultSession session =
                    known != null && known.connection().equals(connection) ? known.session() : connect(connection);
            open = new Open(owner.generation(), connection, session, now);
            return session;
        }

        private VaultSession connect(Connection connection) {
            var server = new VaultServer(connection.server(), clients.to(connection.server(), connection.tls()));
            return new VaultSession(server, connection.credential(), clock);
        }
    }
}
