package dev.halflife.issuer;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.ClusterIssuer;
import dev.halflife.api.Durations;
import dev.halflife.api.Issuer;
import dev.halflife.kube.Failures;
import dev.halflife.kube.ObjectStates;
import dev.halflife.kube.RequeueSource;
import dev.halflife.kube.RetryCaps;
import dev.halflife.signer.Signer;
import dev.halflife.signer.Signers;
import dev.halflife.signer.Throttled;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Probes one kind of issuer on a timer. While it is not Ready its Certificates leave the server alone, so an outage
 * costs one probe every few seconds, and the status write that ends it wakes them all.
 */
public abstract sealed class IssuerReconciler<T extends AnyIssuer> implements Reconciler<T> {

    private static final Duration WHILE_WELL = Duration.ofSeconds(20);

    private static final Duration SOONEST = Duration.ofMillis(500);

    private final Signers signers;
    private final RequeueSource<T> requeues;
    private final Findings findings;
    private final Clock clock;
    private final ObjectStates<IssuerState> states;

    private IssuerReconciler(
            Signers signers,
            RequeueSource<T> requeues,
            ObjectStates<IssuerState> states,
            Findings findings,
            Clock clock) {
        this.signers = signers;
        this.requeues = requeues;
        this.findings = findings;
        this.clock = clock;
        this.states = states;
        requeues.onGone(signers::forget);
    }

    @Override
    public List<EventSource<?, T>> prepareEventSources(EventSourceContext<T> context) {
        return List.of(requeues);
    }

    @Override
    public UpdateControl<T> reconcile(T issuer, Context<T> context) {
        return requeues.pass(issuer, context, () -> Optional.of(probe(issuer)));
    }

    private Instant probe(T issuer) {

        try {
            Signer.Probe probe = signers.of(issuer).probe();
            Instant now = clock.instant();
            findings.healthy(issuer, probe);
            states.of(issuer).probeRetry.succeeded();
            Duration untilDue =
                    probe.dueAgain().map(due -> Duration.between(now, due)).orElse(WHILE_WELL);
            return now.plus(Durations.max(SOONEST, Durations.min(untilDue, WHILE_WELL)));
        } catch (Throttled e) {
            findings.throttled(issuer, e.problem());
            return retryTime(issuer).plus(e.pause());
        } catch (KubernetesClientException e) {
            // Our own trouble with the API server says nothing about the Issuer.
            throw e;
        } catch (RuntimeException e) {
            findings.failing(issuer, Failures.of(e));
            return retryTime(issuer);
        }
    }

    private Instant retryTime(T issuer) {
        return states.of(issuer).probeRetry.failed(clock.instant(), RetryCaps.ISSUER_PROBE);
    }

    // The SDK finds the kind that a reconciler is for in its class.

    public static final class ForIssuers extends IssuerReconciler<Issuer> {
        public ForIssuers(
                Signers signers,
                RequeueSource<Issuer> requeues,
                ObjectStates<IssuerState> states,
                Findings findings,
                Clock clock) {
            super(signers, requeues, states, findings, clock);
        }
    }

    public static final class ForClusterIssuers extends IssuerReconciler<ClusterIssuer> {
        public ForClusterIssuers(
                Signers signers,
                RequeueSource<ClusterIssuer> requeues,
                ObjectStates<IssuerState> states,
                Findings findings,
                Clock clock) {
            super(signers, requeues, states, findings, clock);
        }
    }
}
