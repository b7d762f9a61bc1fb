package dev.halflife.issuer;

import dev.halflife.api.AnyIssuer;
import dev.halflife.api.Conditioned;
import dev.halflife.api.IssuerStatus;
import dev.halflife.api.Problem;
import dev.halflife.api.Reason;
import dev.halflife.api.Warning;
import dev.halflife.kube.Events;
import dev.halflife.kube.StatusWriter;
import dev.halflife.signer.Signer;
import java.time.Clock;
import java.util.Optional;
import java.util.function.Function;

/** Where the results of probes go. */
public interface Findings {
    Findings UNTOLD = new Findings() {};

    default void healthy(AnyIssuer issuer, Signer.Probe probe) {}

    default void throttled(AnyIssuer issuer, Problem problem) {}

    default void failing(AnyIssuer issuer, Problem problem) {}

    /** Into status and Events. */
    record Published(StatusWriter<IssuerStatus> statuses, Events events, Clock clock) implements Findings {
        @Override
        public void healthy(AnyIssuer issuer, Signer.Probe probe) {
            publish(issuer, report -> report.healthy(probe));
        }

        /** A busy Vault is not a broken one: signing goes on at the pace that it allows. */
        @Override
        public void throttled(AnyIssuer issuer, Problem problem) {
            if (statuses.current(issuer).flatMap(Conditioned::trouble).isPresent()
                    || issuer.readiness().isEmpty()) {
                failing(issuer, problem);
            }
        }

        @Override
        public void failing(AnyIssuer issuer, Problem problem) {
            publish(issuer, report -> report.failing(problem));
        }

        private void publish(AnyIssuer issuer, Function<IssuerReport, IssuerStatus> derive) {
            Optional<IssuerStatus> previous = statuses.current(issuer);
            IssuerStatus status = derive.apply(new IssuerReport(issuer, previous, clock.instant()));
            statuses.write(issuer, status);
            events.troubleChanged(issuer, previous.flatMap(Conditioned::trouble), status.trouble(), Reason.VERIFIED);

            if (status.trouble().isEmpty()) {
                events.newWarnings(issuer, previous, status, Warning.Type.CAExpiring, Reason.CA_EXPIRING);
            }
        }
    }
}
