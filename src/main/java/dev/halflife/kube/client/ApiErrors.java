package dev.halflife.kube.client;

import dev.halflife.api.Problem;
import dev.halflife.api.ProblemException;
import dev.halflife.api.Reason;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns whatever a reconcile throws into a {@link Problem}, so that every failure is reported and retried alike. */
public final class ApiErrors {
    private static final Logger log = LoggerFactory.getLogger(ApiErrors.class);

    private ApiErrors() {}

    public static Problem of(Throwable failure) {
        if (failure instanceof ProblemException expected) {
            return expected.problem();
        }
        if (failure instanceof KubernetesClientException refused) {
            return Reason.KUBERNETES_ERROR.problem(describe(refused));
        }
        log.error("Unexpected failure", failure);
        return Reason.INTERNAL_ERROR.problem(
                "halflife met an internal error. Its log has the details; please report them.");
    }

    /**
     * Describes {@code failure} with the API server's message only. The client's own message may quote the
     * object, which could be a Secret.
     */
    public static String describe(KubernetesClientException failure) {
        return failure.getStatus() == null || failure.getStatus().getMessage() == null
                ? "The API server did not answer."
                : "The API server says: "
                        + Problem.printable(failure.getStatus().getMessage(), 400);
    }

    public static boolean isConflict(KubernetesClientException failure) {
        return failure.getCode() == 409;
    }

    /** Returns whether the API server rejected the request itself, so that retrying it unchanged will fail again. */
    public static boolean isRefusal(KubernetesClientException failure) {
        return Set.of(400, 403, 413, 422).contains(failure.getCode());
    }

    /** Returns whether the API server is overloaded or unreachable, so that other requests are likely to fail too. */
    public static boolean isOverload(KubernetesClientException failure) {
        return failure.getCode() <= 0 || Set.of(429, 503, 504).contains(failure.getCode());
    }
}
