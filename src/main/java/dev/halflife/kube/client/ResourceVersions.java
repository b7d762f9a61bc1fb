package dev.halflife.kube.client;

import static java.util.Objects.requireNonNullElse;

import io.fabric8.kubernetes.api.model.HasMetadata;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** Parses resource versions as numbers. They increase within a kind, so they tell which copy of an object is newer. */
public final class ResourceVersions {
    private ResourceVersions() {}

    public static BigInteger of(HasMetadata resource) {
        return parse(resource.getMetadata().getResourceVersion());
    }

    public static BigInteger parse(@Nullable String version) {
        try {
            return new BigInteger(requireNonNullElse(version, "0"));
        } catch (NumberFormatException e) {
            return BigInteger.ZERO;
        }
    }
}
