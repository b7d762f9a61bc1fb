package dev.halflife.certificate;

import dev.halflife.api.Durations;
import dev.halflife.api.Problem;
import dev.halflife.pki.Cert;
import dev.halflife.pki.CsrTemplate;
import dev.halflife.signer.CaExpiry;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** What deserves a look in a certificate that works. None of it is a reason to reissue. */
final class Warnings {
    private static final Duration KUBELET_KEEPS_UP = Duration.ofMinutes(10);

    private Warnings() {}

    static List<String> of(Observed seen, Material held, Instant now) {
        Request request = seen.request();
        CsrTemplate asked = request.content();
        Cert leaf = held.leaf();
        boolean shortened = seen.knowsDefaults() && Renewal.shortened(request.lifetime(), held.granted());
        List<String> warnings = new ArrayList<>();
        if (seen.issuer().isEmpty()) {
            warnings.add("The %s does not exist, so the next renewal will fail.".formatted(request.issuer()));
        }
        seen.trust()
                .filter(trust -> trust.published().isEmpty())
                .ifPresent(trust ->
                        warnings.add("The CARoot %s has no bundle, so ca.crt stays as it is.".formatted(trust.name())));
        Policy.check(seen).ifPresent(refusal -> warnings.add("The next renewal will fail. " + refusal.message()));
        if (shortened) {
            warnings.add("Vault granted %s of the %s that were asked for."
                    .formatted(granted(seen, held), Durations.format(request.lifetime())));
        }
        if (Renewal.shortened(KUBELET_KEEPS_UP, held.granted())) {
            warnings.add(
                    "The lifetime is under 10m. The kubelet can take a minute or more to refresh a mounted Secret.");
        }
        if (request.margin().swallows(request.lifetime())) {
            warnings.add("renewBefore is not shorter than the duration, so renewal comes at half of the lifetime.");
        }
        if (!leaf.subject().canonical().containsAll(asked.subject().canonical())) {
            warnings.add("The Vault role replaced the subject with \"%s\"."
                    .formatted(Problem.printable(leaf.subject().toString(), 256)));
        }
        if (!seen.spec().usages().isEmpty() && !leaf.usages().covers(asked.usages())) {
            warnings.add("The Vault role left out some of the usages that were asked for.");
        }
        if (!asked.constraints().isEmpty() && !leaf.hasNameConstraints()) {
            warnings.add("Vault left out the name constraints that were asked for.");
        }
        held.firstCaToExpire()
                .filter(ca -> ca.notAfter().isBefore(leaf.notAfter().plus(held.granted())))
                .ifPresent(ca -> warnings.add(
                        CaExpiry.describe(ca, now) + " Vault refuses or shortens certificates that would outlive it."));
        Cert top = held.presented().get(held.presented().size() - 1);
        if (held.trusted().contains(top)) {
            warnings.add(
                    "Vault does not know the root, so ca.crt holds the highest CA that it gave. Import the root into the mount.");
        }
        held.issuance().warnings().forEach(warning -> warnings.add("Vault warns: " + Problem.printable(warning, 300)));
        return warnings;
    }

    /** The lifetime received, without the fraction of a second that passed while it was on its way. */
    static String granted(Observed seen, Material held) {
        Duration requested = seen.request().lifetime();
        boolean full = !Renewal.shortened(requested, held.granted()) && !Renewal.shortened(held.granted(), requested);
        return Durations.format(full ? requested : held.granted().plusMillis(999));
    }
}
