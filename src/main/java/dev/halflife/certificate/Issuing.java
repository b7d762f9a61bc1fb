package dev.halflife.certificate;

import dev.halflife.api.CertificateStatus;
import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import dev.halflife.kube.Failures;
import dev.halflife.kube.ObjectStates;
import dev.halflife.kube.PublishedCa;
import dev.halflife.pki.Cert;
import dev.halflife.pki.Chain;
import dev.halflife.pki.Digests;
import dev.halflife.pki.Key;
import dev.halflife.signer.Answer;
import dev.halflife.signer.Application;
import dev.halflife.signer.PkiTerms;
import dev.halflife.signer.Signer;
import dev.halflife.signer.Signers;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One issuance: have a request signed, verify the result, write the Secret. */
final class Issuing {
    private static final Logger log = LoggerFactory.getLogger(Issuing.class);
    private static final int MOST_WRITES = 3;

    private final Observer observer;
    private final Secrets secrets;
    private final Signers signers;
    private final Clock clock;
    private final ObjectStates<CertificateState> states;

    /** A certificate whose write has failed. The next attempt writes it, unless one of the inputs has changed. */
    record Unwritten(List<?> inputs, Material material) {}

    Issuing(ObjectStates<CertificateState> states, Observer observer, Secrets secrets, Signers signers, Clock clock) {
        this.states = states;
        this.observer = observer;
        this.secrets = secrets;
        this.signers = signers;
        this.clock = clock;
    }

    /** Fails as writing the Secret would, and so before anything is signed for it. */
    void rehearse(Observed seen) {
        secrets.rehearse(SecretFrame.of(seen));
    }

    Outcome issue(Observed seen, Need need, Supplier<Application.Draft> draft) {
        Request request = seen.request();
        SecretFrame.template(seen.spec());
        Optional<Material> unwritten = Optional.ofNullable(states.of(seen.certificate()).unwritten)
                .filter(kept -> kept.inputs().equals(inputsOf(seen)))
                .map(Unwritten::material)
                .filter(kept ->
                        clock.instant().isBefore(kept.renewalTime(request).orElse(kept.end())));
        if (unwritten.isPresent()) {
            return Outcome.issued(deliver(seen, unwritten.get()), need);
        }
        Signer signer = signers.of(seen.issuer().orElseThrow());
        Answer answer = signer.obtain(new Application(
                seen.certificate(),
                seen.purpose(),
                request.content(),
                request.lifetime(),
                seen.material().map(Material::leaf),
                draft));
        if (answer instanceof Answer.Pending pending) {
            return Outcome.pending(seen, pending.progress(), pending.askAgain());
        }
        var issued = (Answer.Issued) answer;
        // A change at the source may have been undone since it was noticed.
        boolean asHeld = need.kind() == Need.Kind.SUPERSEDED
                && issued.edition().isPresent()
                && issued.edition()
                        .equals(seen.material().map(held -> held.issuance().edition()));
        return asHeld
                ? Outcome.settled(observer.live(seen.certificate()))
                : Outcome.issued(accept(seen, need, signer, issued), need);
    }

    /** Nothing more is wanted of the signer for now. */
    void settle(Observed seen) {
        seen.issuer().flatMap(signers::find).ifPresent(signer -> signer.settle(seen.certificate()));
    }

    private Observed accept(Observed seen, Need need, Signer signer, Answer.Issued answer) {
        Instant now = clock.instant();
        Chain chain = new Verification(
                        seen, (flaw, complaint) -> signer.explain(seen.certificate(), flaw, complaint), now)
                .check(answer, need);
        return deliver(seen, material(seen, answer, chain, now));
    }

    private Observed deliver(Observed seen, Material material) {
        CertificateState state = states.of(seen.certificate());
        state.unwritten = material.isSmall() ? new Unwritten(inputsOf(seen), material) : null;
        Observed written = store(seen, material);
        state.unwritten = null;
        log.info(
                "{}: issued {}, valid until {}",
                seen.certificate().describe(),
                material.leaf().serialText(),
                material.leaf().notAfter());
        return written;
    }

    private static List<?> inputsOf(Observed seen) {
        return List.of(
                seen.purpose(),
                seen.certificate().generation(),
                seen.issuer().map(issuer -> issuer.uid() + "/" + issuer.generation()),
                seen.caSeen(),
                seen.published().map(PublishedCa::bundle),
                seen.outlook().edition());
    }

    /** Brings roots, outputs, labels, annotations and encodings in line, around the certificate that is there. */
    Observed rerender(Observed seen) {
        if (seen.material()
                .filter(held -> !held.trusted().isEmpty() || seen.published().isPresent())
                .isEmpty()) {
            return seen;
        }
        Secret wanted = Rendering.of(seen, seen.material().get(), clock.instant());
        Secret existing = seen.secret().orElseThrow();
        if (wanted.equals(existing)) {
            return seen;
        }
        return mayRewrite(seen, !wanted.getData().equals(existing.getData()))
                ? write(seen, wanted, seen.material().get())
                : seen;
    }

    /** Paces rewrites, which another controller may keep undoing. Data that has to wait is a failure, and metadata only a warning. */
    private boolean mayRewrite(Observed seen, boolean changesData) {
        CertificateState state = states.of(seen.certificate());
        if (state.rewrittenForGeneration != seen.certificate().generation()) {
            state.rewrittenForGeneration = seen.certificate().generation();
            state.rewrites.refill();
            state.metadataRewrites.refill();
        }
        if (changesData && !state.rewrites.tryTake(clock.instant())) {
            throw new ProblemException(Ownership.contested(seen));
        }
        return changesData || state.metadataRewrites.tryTake(clock.instant());
    }

    /** If somebody touched the Secret while Vault was signing, the certificate is still good for their version of it. */
    private Observed store(Observed first, Material material) {
        Observed seen = first;
        for (int attempt = 1; ; attempt++) {
            try {
                return write(seen, Rendering.of(seen, material, clock.instant()), material);
            } catch (KubernetesClientException e) {
                if (attempt == MOST_WRITES || !(Failures.isConflict(e) || e.getCode() == 404)) {
                    throw e;
                }
                seen = observer.live(seen.certificate());
                if (!(Decision.of(seen, clock.instant()) instanceof Decision.Issue)) {
                    throw e;
                }
            }
        }
    }

    private Observed write(Observed seen, Secret wanted, Material rendered) {
        Secret written = secrets.write(wanted);
        return seen.after(
                written,
                Material.of(written, rendered.presented())
                        .orElseThrow(() -> new DeadEnd(Reason.SECRET_NOT_WRITABLE.problem(
                                "Something changes the Secret %s as it is written. Check the cluster's admission webhooks."
                                        .formatted(seen.spec().secretName())))));
    }

    static Material material(Observed seen, Answer.Issued signed, Chain chain, Instant now) {
        List<Cert> others = chain.otherIntermediates(signed.authorities(), now);
        return new Material(
                Stream.concat(chain.presented().stream(), others.stream()).toList(),
                new Material.Sealed(signed.key().map(Key::pkcs8).orElse("")),
                seen.requiredRoots().orElse(List.of(chain.top())),
                record(seen, signed, chain, others.size(), now));
    }

    private static Issuance record(
            Observed seen, Answer.Issued signed, Chain chain, int otherIntermediates, Instant now) {
        Optional<Issuance> last = seen.secret().flatMap(Issuance::of);
        long revision = last.map(Issuance::revision)
                .or(() -> seen.certificate().status().map(CertificateStatus::revision))
                .orElse(0L);
        String token = seen.certificate().renewToken();
        return new Issuance(
                now.truncatedTo(ChronoUnit.MILLIS),
                revision + 1,
                seen.request().aspects(),
                token.isEmpty() ? last.map(Issuance::renewToken).orElse(null) : Digests.brief(token),
                signed.server(),
                chain.authorities().stream().findFirst().map(PkiTerms::summary).orElse(null),
                seen.caSeen(),
                chain.top().fingerprint(),
                signed.edition().orElse(null),
                signed.leaseEnd().map(end -> end.truncatedTo(ChronoUnit.MILLIS)).orElse(null),
                otherIntermediates == 0 ? null : otherIntermediates,
                signed.warnings(),
                Map.of());
    }
}
