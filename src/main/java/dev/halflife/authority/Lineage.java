package dev.halflife.authority;

import dev.halflife.api.CARootStatus.State;
import dev.halflife.kube.Authority;
import dev.halflife.kube.PublishedCa;
import dev.halflife.pki.Cert;
import dev.halflife.vault.MountState;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/** The CAs of a mount, each with its part in the rotation. That follows from Vault alone; status only exposes tampering. */
record Lineage(List<Member> members, Optional<PendingKey> pendingKey, int lastGeneration) {

    /** A CA that halflife did not make has no generation, and counts as older than all that it did. */
    record Member(Authority authority, MountState.Entry inVault, Optional<Generation> generation) {
        String id() {
            return authority.id();
        }

        Cert certificate() {
            return authority.certificate();
        }
    }

    /** A key whose CA is still to be made. */
    record PendingKey(String id, Generation generation) {}

    static Lineage managed(MountState mount, Optional<PublishedCa> last) {
        Function<MountState.Entry, Optional<Generation>> generation =
                entry -> Generation.parse(mount.keyNames().getOrDefault(entry.keyId(), ""));
        Function<MountState.Entry, Integer> age =
                entry -> generation.apply(entry).map(Generation::number).orElse(0);
        List<MountState.Entry> oldestFirst = mount.issuers().stream()
                .sorted(Comparator.comparing(age)
                        .thenComparing(entry -> entry.chain().leaf().notBefore())
                        .thenComparing(MountState.Entry::id))
                .toList();
        Predicate<MountState.Entry> usable =
                entry -> entry.issuing() && !entry.revoked() && !was(State.Retired, entry, last);
        Optional<MountState.Entry> signer = signer(oldestFirst, age, usable, last);
        int signerAge = signer.map(age).orElse(0);

        List<Member> members = new ArrayList<>();
        for (MountState.Entry entry : oldestFirst) {
            State state;
            if (signer.equals(Optional.of(entry))) {
                state = State.Current;
            } else if (!usable.test(entry)) {
                state = State.Retired;
            } else if (age.apply(entry) > signerAge) {
                state = State.Next;
            } else {
                state = signerAge > 0 ? State.Previous : State.Standby;
            }
            members.add(new Member(
                    new Authority(entry.id(), entry.name(), state, entry.chain()), entry, generation.apply(entry)));
        }
        Optional<PendingKey> newestKey = mount.keyNames().entrySet().stream()
                .flatMap(key ->
                        Generation.parse(key.getValue()).map(named -> new PendingKey(key.getKey(), named)).stream())
                .max(Comparator.comparing(key -> key.generation().number()));
        return new Lineage(
                members,
                newestKey.filter(key ->
                        oldestFirst.stream().noneMatch(entry -> entry.keyId().equals(key.id()))),
                newestKey.map(key -> key.generation().number()).orElse(0));
    }

    /** Every unrevoked CA of a mount that somebody else runs is trusted. */
    static List<Authority> observed(MountState mount) {
        return mount.issuers().stream()
                .sorted(Comparator.comparing(
                                (MountState.Entry entry) -> entry.chain().leaf().notBefore())
                        .thenComparing(MountState.Entry::id))
                .map(entry -> new Authority(
                        entry.id(),
                        entry.name(),
                        entry.revoked() ? State.Retired : entry.isDefault() ? State.Current : State.Standby,
                        entry.chain()))
                .toList();
    }

    /** Vault's default, unless somebody has pointed that away from a CA of ours to an older one, or to none. */
    private static Optional<MountState.Entry> signer(
            List<MountState.Entry> oldestFirst,
            Function<MountState.Entry, Integer> age,
            Predicate<MountState.Entry> usable,
            Optional<PublishedCa> last) {
        Optional<MountState.Entry> byDefault = oldestFirst.stream()
                .filter(entry -> entry.isDefault() && !entry.revoked())
                .findFirst();
        int defaultAge = byDefault.map(age).orElse(0);
        return oldestFirst.stream()
                .filter(entry -> was(State.Current, entry, last)
                        && !entry.revoked()
                        && (entry.isDefault() || age.apply(entry) > defaultAge))
                .findFirst()
                .or(() -> byDefault.filter(usable))
                .or(() -> oldestFirst.stream().filter(usable).findFirst())
                .or(() -> byDefault);
    }

    private static boolean was(State state, MountState.Entry entry, Optional<PublishedCa> last) {
        return last.stream()
                .flatMap(published -> published.authorities().stream())
                .anyMatch(known -> known.state() == state && known.id().equals(entry.id()));
    }

    List<Member> in(State state) {
        return members.stream()
                .filter(member -> member.authority().state() == state)
                .toList();
    }

    Optional<Member> current() {
        return in(State.Current).stream().findFirst();
    }

    List<Authority> authorities() {
        return members.stream().map(Member::authority).toList();
    }
}
