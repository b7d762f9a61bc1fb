package dev.halflife.vault;

import static java.util.Objects.requireNonNull;

import dev.halflife.api.Reason;
import java.net.http.HttpResponse.BodySubscriber;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/** Stops reading a reply once it is past a limit, so that no server can fill our heap. */
final class BoundedBody<T> implements BodySubscriber<T> {
    private final BodySubscriber<T> body;
    private final long limit;
    private Flow.@Nullable Subscription subscription;
    private long received;

    BoundedBody(BodySubscriber<T> body, long limit) {
        this.body = body;
        this.limit = limit;
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        this.subscription = subscription;
        body.onSubscribe(subscription);
    }

    @Override
    public void onNext(List<ByteBuffer> buffers) {
        if (received > limit) {
            return;
        }
        received += buffers.stream().mapToLong(ByteBuffer::remaining).sum();
        if (received <= limit) {
            body.onNext(buffers);
            return;
        }
        body.onError(Reason.VAULT_ERROR.exception(
                "Vault's reply is larger than the limit of %d MiB.".formatted(limit >> 20)));
        requireNonNull(subscription).cancel();
    }

    @Override
    public void onError(Throwable failure) {
        body.onError(failure);
    }

    @Override
    public void onComplete() {
        body.onComplete();
    }

    @Override
    public CompletionStage<T> getBody() {
        return body.getBody();
    }
}
